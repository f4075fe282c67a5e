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
    private readonly Option<string[]> _corrections = new("--corrections")
    {
        Description = "A table of corrections, which are made after all else has been taken. Repeatable.",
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

    public IEnumerable<Option> All =>
        [_stations, _catalogs, _hypotheses, _corrections, .. _clouds.All, _encoding.Option];

    /// <summary>Everything in the files, with their notices printed.</summary>
    public List<InputItem> Read(ParseResult parsed, Earth earth, Terminal terminal)
    {
        var reader = new InputReader(earth);
        List<InputItem> items = [.. _clouds.Read(parsed)];
        foreach (InputFile file in Open(_stations))
        {
            items.AddRange(Expect<StationItem>("stations", file, reader.Read(file), terminal));
        }

        foreach (InputFile file in Open(_catalogs))
        {
            items.AddRange(Expect<PriorItem>("orbits", file, reader.Read(file), terminal));
        }

        items.AddRange(HypothesisTable.Read(Open(_hypotheses)));
        items.AddRange(Open(_corrections).SelectMany(CorrectionTable.Read));
        foreach (string path in parsed.GetValue(Observations) ?? [])
        {
            InputFile file = _encoding.Open(parsed, path);
            items.AddRange(
                Expect<ObservationItem>("observations", file, OrbitHistory.AsObservations(reader.Read(file)), terminal)
            );
        }

        List<InputItem> reconciled = Names.Reconcile(items);
        terminal.Notices(reconciled.OfType<Notice>().Select(notice => notice.ToString()));
        return reconciled;

        IEnumerable<InputFile> Open(Option<string[]> option) =>
            (parsed.GetValue(option) ?? []).Select(path => _encoding.Open(parsed, path));
    }

    /// <summary>A file's items, less its notices, which are printed.</summary>
    /// <param name="wanted">What the user calls a <typeparamref name="TWanted"/>, in the plural.</param>
    /// <exception cref="InputException">The file has rows, and none is of the wanted kind.</exception>
    private static InputItem[] Expect<TWanted>(
        string wanted,
        InputFile file,
        IEnumerable<InputItem> content,
        Terminal terminal
    )
    {
        InputItem[] read = [.. content];
        terminal.Notices(read.OfType<Notice>().Select(notice => notice.ToString()));
        InputItem[] items = [.. read.Where(item => item is not Notice)];
        if (items.Length == 0 || items.Any(item => item is TWanted))
        {
            return items;
        }

        throw items.OfType<Rejection>().FirstOrDefault() is { } first
            ? new InputException(first.Origin, $"{first.Reason}; and no other row gives {wanted} either")
            : new InputException(file.Name, $"{wanted} were expected here, but the file holds something else");
    }
}
