namespace Fusion.Cli;

/// <summary>The files that a run reads: observations, stations and priors.</summary>
internal sealed class SourceOptions
{
    private readonly Option<string[]> _stations = new("--stations")
    {
        Description = "A table of stations. Repeatable.",
        HelpName = "FILE",
    };
    private readonly Option<string[]> _catalogs = new("--catalog")
    {
        Description = "Prior orbits. Repeatable; a later file adds to an earlier one.",
        HelpName = "FILE",
    };
    private readonly Option<string[]> _hypotheses = new("--hypotheses")
    {
        Description = "A table of the bodies and attitudes that objects with magnitudes might have. Repeatable.",
        HelpName = "FILE",
    };
    private readonly CloudOptions _clouds = new();
    private readonly EncodingOption _encoding = new();

    public Argument<string[]> Observations { get; } =
        new("OBS")
        {
            Description = "Files of observations, or histories of element sets or ephemerides.",
            Arity = ArgumentArity.OneOrMore,
        };

    public IEnumerable<Option> All => [_stations, _catalogs, _hypotheses, .. _clouds.All, _encoding.Option];

    /// <summary>Everything in the files, with their notices printed.</summary>
    public List<InputItem> Read(ParseResult parsed, Earth earth, Terminal terminal)
    {
        var reader = new InputReader(earth);
        List<InputItem> items = [.. _clouds.Read(parsed)];
        Add<StationItem>(parsed.GetValue(_stations), "stations");
        Add<PriorItem>(parsed.GetValue(_catalogs), "orbits");
        items.AddRange(
            HypothesisTable.Read((parsed.GetValue(_hypotheses) ?? []).Select(path => _encoding.Open(parsed, path)))
        );
        Add<ObservationItem>(parsed.GetValue(Observations), "observations");
        List<InputItem> named = Names.Reconcile(items);
        named.OfType<Notice>().ToList().ForEach(notice => terminal.Notice(notice.ToString()));
        return named;

        void Add<TWanted>(string[]? paths, string wanted)
        {
            foreach (InputFile file in (paths ?? []).Select(path => _encoding.Open(parsed, path)))
            {
                InputItem[] read =
                [
                    .. typeof(TWanted) == typeof(ObservationItem)
                        ? OrbitHistory.AsObservations(reader.Read(file))
                        : reader.Read(file),
                ];
                read.OfType<Notice>().ToList().ForEach(notice => terminal.Notice(notice.ToString()));
                read = [.. read.Where(item => item is not Notice)];
                items.AddRange(
                    read.Any(item => item is TWanted) || read.Length == 0
                        ? read
                        : throw (
                            read.OfType<Rejection>().FirstOrDefault() is { } first
                                ? new InputException(
                                    first.Origin,
                                    $"{first.Reason}; and no other row gives {wanted} either"
                                )
                                : new InputException(
                                    file.Name,
                                    $"{wanted} were expected here, but the file holds something else"
                                )
                        )
                );
            }
        }
    }
}
