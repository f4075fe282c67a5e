namespace Fusion.Cli;

/// <summary>Where results go, and which are wanted.</summary>
internal sealed class ResultOptions
{
    private readonly Option<string[]> _times = new("--at") { Description = "Give every object's state at this UTC time (default: its last observation). Repeatable.", HelpName = "TIME" };

    public Option<string> Out { get; } = new("--out") { Description = "The folder for the results.", HelpName = "DIR" };

    public IEnumerable<Option> All => [Out, _times];

    public ResultFolder OpenFolder(ParseResult parsed) => new(parsed.GetValue(Out) ?? throw new InputException(Out.Name, "name a folder for the results"));

    public ResultRequest Read(ParseResult parsed) =>
        new([.. (parsed.GetValue(_times) ?? []).Select(text => Fields.Essential(new(_times.Name, 0), () => Fields.Time(text, "the value"))).Distinct().Order()]);
}
