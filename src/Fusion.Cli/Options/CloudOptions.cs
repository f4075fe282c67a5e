using Fusion.Clouds;

namespace Fusion.Cli;

/// <summary>Operators' notices of breakups and deployments.</summary>
internal sealed class CloudOptions
{
    private readonly Option<string[]> _breakups = new("--breakup")
    {
        Description = "A catalogued object broke up at this time. Repeatable.",
        HelpName = "OBJECT@TIME",
    };
    private readonly Option<string[]> _deployments = new("--deployment")
    {
        Description = "From this time, untracked objects fly with this catalogued one. Repeatable.",
        HelpName = "OBJECT@TIME",
    };

    public IEnumerable<Option> All => [_breakups, _deployments];

    /// <summary>For a job that has all its input in hand, and so can tell at once.</summary>
    /// <exception cref="InputException">A notice's parent is in none of the files.</exception>
    public static void CheckParents(List<InputItem> inputs)
    {
        foreach (CloudNotice notice in inputs.OfType<CloudNoticeItem>().Select(item => item.Notice))
        {
            if (!inputs.Exists(item => ObjectOf(item) == notice.Parent))
            {
                throw new InputException(
                    notice.Origin.Source,
                    $"the parent \"{notice.Parent}\" is unknown; give its orbit with --catalog"
                );
            }
        }
    }

    public IEnumerable<InputItem> Read(ParseResult parsed) =>
        Read(parsed, _breakups, CloudKind.Breakup).Concat(Read(parsed, _deployments, CloudKind.Deployment));

    private static string? ObjectOf(InputItem item) =>
        item switch
        {
            PriorItem prior => prior.Prior.Object,
            ObservationItem observation => observation.Observation.Object,
            _ => null,
        };

    private static IEnumerable<InputItem> Read(ParseResult parsed, Option<string[]> option, CloudKind kind) =>
        (parsed.GetValue(option) ?? []).Select(text => CloudNoticeItem.Parse(text, kind, option.Name));
}
