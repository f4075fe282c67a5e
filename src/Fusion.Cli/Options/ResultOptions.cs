namespace Fusion.Cli;

/// <summary>Where results go, and which are wanted.</summary>
internal sealed class ResultOptions
{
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

    public Option<string> Out { get; } = new("--out") { Description = "The folder for the results.", HelpName = "DIR" };

    public IEnumerable<Option> All => [Out, _times, _step, _places, _orbits];

    /// <summary>For a run of the pipeline.</summary>
    public ResultFolder OpenFolder(ParseResult parsed)
    {
        List<string> expected = [.. ResultFolder.RunFiles];
        if (parsed.GetValue(_orbits) == "off")
        {
            expected.Remove("orbits/*.opm");
        }

        if (parsed.GetValue(_step) is not null)
        {
            expected.Add("orbits/*.oem");
        }

        if (parsed.GetValue(_places) is not null)
        {
            expected.Add("density-at.csv");
        }

        return OpenFolder(parsed, expected);
    }

    /// <inheritdoc cref="ResultFolder(string, IEnumerable{string})"/>
    public ResultFolder OpenFolder(ParseResult parsed, IEnumerable<string> expected) =>
        new(parsed.GetValue(Out) ?? throw new InputException(Out.Name, "name a folder for the results"), expected);

    public ResultRequest Read(ParseResult parsed)
    {
        ImmutableArray<Epoch> times = [.. (parsed.GetValue(_times) ?? []).Select(ParseTime).Distinct().Order()];
        double? step = parsed.GetValue(_step);
        if (step is not (null or (>= 1 and <= 1e7)))
        {
            throw new InputException(_step.Name, "the step is not between 1 s and 1e7 s");
        }

        return new(times)
        {
            EphemerisStep = step,
            Orbits = parsed.GetValue(_orbits) != "off",
            DensityAt = parsed.GetValue(_places) is { } path ? PlaceTable.Read(InputFile.FromPath(path)) : [],
        };
    }

    private Epoch ParseTime(string text) => Fields.Essential(new(_times.Name, 0), () => Fields.Time(text, "the value"));
}
