namespace Fusion.Cli;

/// <summary>Small additions to System.CommandLine.</summary>
internal static class CommandLine
{
    public static void AddOptions(this Command command, IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Add(option);
        }
    }

    /// <summary>Whether the user gave the option, as opposed to its having a default.</summary>
    public static bool WasGiven(this ParseResult parsed, Option option) =>
        parsed.GetResult(option) is { Implicit: false };
}
