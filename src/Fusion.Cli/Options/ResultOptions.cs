using Fusion.Web;

namespace Fusion.Cli;

/// <summary>Where results go, and which are wanted.</summary>
internal sealed class ResultOptions
{
    /// <summary>In seconds, for an OEM that is asked for by its span alone.</summary>
    private const double DefaultStep = 60;

    private readonly Option<string[]> _times = new("--at")
    {
        Description = "Give every object's state at this UTC time (default: its last observation). Repeatable.",
        HelpName = "TIME",
    };
    private readonly Option<double?> _step = new("--oem-step")
    {
        Description = "Also write each object's ephemeris with covariance as a CCSDS OEM, at this step.",
        HelpName = "SECONDS",
    };
    private readonly Option<string> _places = new("--density-at")
    {
        Description = "A table of time_utc, lat_deg, lon_deg and alt_m at which to give the atmosphere's density.",
        HelpName = "FILE",
    };

    private readonly Option<string> _orbits = new Option<string>("--orbits")
    {
        Description = "Write each object's state as a CCSDS OPM, in orbits/ (default on).",
    }.AcceptOnlyFromAmong("on", "off");

    private readonly Option<string> _from = new("--oem-from")
    {
        Description = "Write OEMs that start at this time (default: each object's first observation).",
        HelpName = "TIME",
    };

    private readonly Option<string> _to = new("--oem-to")
    {
        Description = "Write OEMs that end at this time (default: the last observation or --at time).",
        HelpName = "TIME",
    };

    private readonly Option<string> _frame = new("--frame")
    {
        Description = "The frame of the OPMs and OEMs: GCRF (default), EME2000, ITRF, TEME, TOD or MOD.",
        HelpName = "NAME",
    };

    private readonly Option<bool> _elements = new("--elements")
    {
        Description = "Also fit SGP4 elements to each orbit, and write catalog.tle and catalog.omm.csv.",
    };

    private readonly Option<double?> _reentry = new("--reentry")
    {
        Description = "Also forecast the re-entries that may come within this many days.",
        HelpName = "DAYS",
    };

    private readonly Option<string> _truth = new("--truth")
    {
        Description = "Score the run against a table of true positions: object, epoch_utc, x_m, y_m and z_m, in GCRF.",
        HelpName = "FILE",
    };

    private readonly Option<string> _since = new("--since")
    {
        Description = "List what needs attention since this time, or over a span such as 12h or 7d (default all).",
        HelpName = "TIME",
    };

    public Option<string> Out { get; } = new("--out") { Description = "The folder for the results.", HelpName = "DIR" };

    public IEnumerable<Option> All =>
        [Out, _times, _step, _from, _to, _frame, _elements, _reentry, _places, _truth, _orbits, _since];

    /// <summary>For a run of the pipeline.</summary>
    public ResultFolder OpenFolder(ParseResult parsed)
    {
        List<string> expected = [.. ResultFolder.RunFiles, "cloud-crossings.csv"];
        if (parsed.GetValue(_orbits) == "off")
        {
            expected.Remove("orbits/*.opm");
        }

        if (parsed.GetValue(_elements))
        {
            expected.AddRange("catalog.tle", "catalog.omm.csv");
        }

        if (parsed.GetValue(_reentry) is not null)
        {
            expected.AddRange("reentry.csv", "reentry-tracks.csv");
        }

        if (Step(parsed) is not null)
        {
            expected.Add("orbits/*.oem");
        }

        if (parsed.GetValue(_places) is not null)
        {
            expected.Add("density-at.csv");
        }

        if (parsed.GetValue(_truth) is not null)
        {
            expected.Add(QualityTables.ErrorsFile);
        }

        return OpenFolder(parsed, expected);
    }

    /// <inheritdoc cref="ResultFolder(string, IEnumerable{string})"/>
    public ResultFolder OpenFolder(ParseResult parsed, IEnumerable<string> expected) =>
        new(parsed.GetValue(Out) ?? throw new InputException(Out.Name, "name a folder for the results"), expected);

    public ResultRequest Read(ParseResult parsed)
    {
        ImmutableArray<Epoch> times =
        [
            .. (parsed.GetValue(_times) ?? []).Select(text => ParseTime(text, _times)).Distinct().Order(),
        ];
        double? step = Step(parsed);
        if (step is not (null or (>= 1 and <= 1e7)))
        {
            throw new InputException(_step.Name, "the step is not between 1 s and 1e7 s");
        }

        string? since = parsed.GetValue(_since);
        _ = Since.Parse(since ?? Since.All, _since.Name);
        var request = new ResultRequest(times)
        {
            Since = since,
            EphemerisStep = step,
            EphemerisFrom = parsed.GetValue(_from) is { } start ? ParseTime(start, _from) : null,
            EphemerisTo = parsed.GetValue(_to) is { } end ? ParseTime(end, _to) : null,
            Frame = OutputFrame.Known(parsed.GetValue(_frame), _frame.Name),
            Elements = parsed.GetValue(_elements),
            ReentryDays = parsed.Within(_reentry, least: 0.01, most: ResultRequest.MostReentryDays),
            Orbits = parsed.GetValue(_orbits) != "off",
            Truth = parsed.GetValue(_truth) is { } truth ? ReadTruth(truth) : [],
            DensityAt = parsed.GetValue(_places) is { } path ? PlaceTable.Read(InputFile.FromPath(path)) : [],
        };
        return request.SpanFault() is { } fault ? throw new InputException(_to.Name, fault) : request;
    }

    private static ImmutableArray<TruePosition> ReadTruth(string path) =>
        TruthTable.Read(InputFile.FromPath(path)) is { IsEmpty: false } truth
            ? truth
            : throw new InputException(path, "it has no true position to score against");

    private static Epoch ParseTime(string text, Option option) =>
        Fields.Essential(new(option.Name, 0), () => Fields.Time(text, "the value"));

    private double? Step(ParseResult parsed)
    {
        bool hasSpan = (parsed.GetValue(_from) ?? parsed.GetValue(_to)) is not null;
        return parsed.GetValue(_step) ?? (hasSpan ? DefaultStep : null);
    }
}
