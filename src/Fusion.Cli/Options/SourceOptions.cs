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
    private readonly Option<string> _censusHistory = new("--census-history")
    {
        Description = "The catalogue's counts in past years, from which the live census corrects its forecast.",
        HelpName = "FILE",
    };
    private readonly Option<double?> _restFrequency = new("--rest-frequency")
    {
        Description = "The frequency that would be received at rest, where a file gives none (default: estimated).",
        HelpName = "HZ",
    };
    private readonly Option<string> _tag = new("--tag")
    {
        Description = "The object of the observations that name none, such as strf's.",
        HelpName = "OBJECT",
    };
    private readonly CloudOptions _clouds = new();
    private readonly EncodingOption _encoding = new();

    public Argument<string[]> Observations { get; } =
        new("OBS")
        {
            Description = "Observations, or histories of element sets or ephemerides: files, folders or archives.",
            Arity = ArgumentArity.OneOrMore,
        };

    public IEnumerable<Option> All =>
        [
            _stations,
            _catalogs,
            _hypotheses,
            _corrections,
            _censusHistory,
            _restFrequency,
            _tag,
            .. _clouds.All,
            _encoding.Option,
        ];

    /// <summary>Everything in the files, with their notices printed.</summary>
    public List<InputItem> Read(ParseResult parsed, Earth earth, Terminal terminal)
    {
        var reader = new InputReader(earth) { RestFrequency = parsed.Within(_restFrequency, least: 1e6, most: 1e15) };
        List<InputItem> items = [.. _clouds.Read(parsed)];
        foreach (InputFile file in Open(_stations))
        {
            items.AddRange(Expect<StationItem>("stations", file, reader.Read(file, InputKind.Stations), terminal));
        }

        foreach (InputFile file in Open(_catalogs))
        {
            items.AddRange(Expect<PriorItem>("orbits", file, reader.Read(file, InputKind.Orbits), terminal));
        }

        items.AddRange(HypothesisTable.Read(Open(_hypotheses)));
        items.AddRange(Open(_corrections).SelectMany(CorrectionTable.Read));
        if (parsed.GetValue(_censusHistory) is { } history)
        {
            items.Add(CensusHistoryItem.Read(_encoding.Open(parsed, history)));
        }

        string tag = Names.Object(parsed.GetValue(_tag)?.Trim() ?? "");
        foreach (string path in parsed.GetValue(Observations) ?? [])
        {
            InputFile file = _encoding.Open(parsed, path);
            IEnumerable<InputItem> read = reader.Read(file, InputKind.Observations, InputKind.Orbits);
            IEnumerable<InputItem> tagged = OrbitHistory.AsObservations(read).Select(item => Tagged(item, tag));
            items.AddRange(Expect<ObservationItem>("observations", file, tagged, terminal));
        }

        List<InputItem> reconciled = Names.Reconcile(items);
        terminal.Notices(reconciled.OfType<Notice>().Select(notice => notice.ToString()));
        return reconciled;

        IEnumerable<InputFile> Open(Option<string[]> option) =>
            (parsed.GetValue(option) ?? []).Select(path => _encoding.Open(parsed, path));
    }

    private static InputItem Tagged(InputItem item, string tag) =>
        tag.Length > 0 && item is ObservationItem({ Object: "" } untagged)
            ? new ObservationItem(untagged with { Object = tag })
            : item;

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
