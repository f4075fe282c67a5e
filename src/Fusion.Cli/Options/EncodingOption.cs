namespace Fusion.Cli;

/// <summary>The code page of the files that hold names.</summary>
internal sealed class EncodingOption
{
    public Option<string> Option { get; } =
        new("--encoding")
        {
            Description = "The code page of input that is not Unicode, such as windows-1251 (default windows-1252).",
            HelpName = "NAME",
        };

    public InputFile Open(ParseResult parsed, string path) => InputFile.FromPath(path).In(parsed.GetValue(Option));
}
