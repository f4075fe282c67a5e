using System.Globalization;

namespace Fusion.Cli;

/// <summary>The options on which results depend.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string> _eop = new("--eop")
    {
        Description = "IERS Earth orientation: finals2000A or C04.",
        HelpName = "FILE",
    };
    private readonly Option<string> _weather = new("--space-weather")
    {
        Description = "CelesTrak space weather, text or CSV.",
        HelpName = "FILE",
    };
    private readonly Option<double?> _flux = new("--f107")
    {
        Description = "A constant solar flux F10.7, for days that no file covers (default 120).",
        HelpName = "N",
    };
    private readonly Option<double?> _ap = new("--ap")
    {
        Description = "A constant geomagnetic Ap, likewise (default 10).",
        HelpName = "N",
    };
    private readonly Option<string> _gravity = new("--gravity")
    {
        Description = "The size of the gravity field (default: what each orbit can feel).",
        HelpName = "DEGREE[xORDER]",
    };
    private readonly Option<string> _field = new("--gravity-file")
    {
        Description = "An ICGEM gravity field in place of the built-in EGM96.",
        HelpName = "FILE",
    };
    private readonly Option<string> _filter = new Option<string>("--filter")
    {
        Description = "The kind of Kalman filter (default ukf).",
    }.AcceptOnlyFromAmong("ukf", "ekf");
    private readonly Option<string> _density = new Option<string>("--density")
    {
        Description = "Estimate the atmosphere's density from drag (default on).",
    }.AcceptOnlyFromAmong("on", "off");
    private readonly Option<int?> _members = new("--density-members")
    {
        Description = "The size of the density ensemble (default 450).",
        HelpName = "N",
    };
    private readonly Option<string> _update = new Option<string>("--density-update")
    {
        Description = "The ensemble's update (default square-root).",
    }.AcceptOnlyFromAmong("square-root", "stochastic");
    private readonly Option<string> _gate = new Option<string>("--gate")
    {
        Description = "What weighs the experts on light curves (default mixing).",
    }.AcceptOnlyFromAmong("mixing", "paper");
    private readonly Option<double?> _bankRate = new("--gate-bank-rate")
    {
        Description = "The learning rate of the paper's gate over banks (default 1.75).",
        HelpName = "N",
    };
    private readonly Option<double?> _expertRate = new("--gate-expert-rate")
    {
        Description = "That of its gate within each bank (default 1.75).",
        HelpName = "N",
    };
    private readonly Option<int?> _particles = new("--cloud-particles")
    {
        Description = "The particles of a cloud's extent (default 10000).",
        HelpName = "N",
    };
    private readonly Option<string> _extent = new Option<string>("--cloud-extent")
    {
        Description = "The update of a cloud's extent (default particles).",
    }.AcceptOnlyFromAmong("particles", "closed-form");
    private readonly Option<double?> _cycle = new("--cycle")
    {
        Description = "The seconds of event time between cycle marks (default 3600).",
        HelpName = "SECONDS",
    };
    private readonly Option<bool> _strict = new("--strict")
    {
        Description = "End with exit 2 if any row was rejected.",
    };

    public IEnumerable<Option> All =>
        [
            _eop,
            _weather,
            _flux,
            _ap,
            _gravity,
            _field,
            _filter,
            _density,
            _members,
            _update,
            _gate,
            _bankRate,
            _expertRate,
            _particles,
            _extent,
            _cycle,
            _strict,
        ];

    /// <summary>What the model lacks for the times in hand.</summary>
    public static List<string> Notices(V1.Model model, (Epoch First, Epoch Last)? span)
    {
        int[] days = span is var (first, last)
            ? [first.In(TimeScale.Utc).ModifiedJulianDay, last.In(TimeScale.Utc).ModifiedJulianDay]
            : [];
        List<string> notices = [];
        if (model.EarthOrientation.Count == 0)
        {
            notices.Add(
                "no --eop, so UT1 = UTC and there is no polar motion; real stations may be misplaced by up to 400 m"
            );
        }
        else if (days.Any(day => day < model.EarthOrientation[0].Mjd || day > model.EarthOrientation[^1].Mjd))
        {
            notices.Add("the --eop file does not cover all the observations; its nearest values are held");
        }

        if (model.SpaceWeather.Count == 0 && !(model.HasF107Sfu && model.HasAp))
        {
            notices.Add(
                $"no --space-weather, so F10.7 = {(model.HasF107Sfu ? model.F107Sfu : SolarIndices.Moderate.Flux)} and Ap = {(model.HasAp ? model.Ap : SolarIndices.Moderate.Ap)}"
            );
        }
        else if (
            model.SpaceWeather.Count > 0
            && days.Any(day => day < model.SpaceWeather[0].Mjd || day > model.SpaceWeather[^1].Mjd + 31)
        )
        {
            notices.Add(
                "the --space-weather file does not cover all the observations; --f107 and --ap, or moderate constants, stand in"
            );
        }

        return notices;
    }

    public bool Strict(ParseResult parsed) => parsed.GetValue(_strict);

    /// <param name="basis">Settings for the options to override, such as a recording's.</param>
    public V1.Model Read(ParseResult parsed, V1.Model? basis = null)
    {
        V1.Model model = basis?.Clone() ?? new();
        if (parsed.GetValue(_eop) is { } eop)
        {
            model.EarthOrientation.Clear();
            model.EarthOrientation.AddRange(
                EarthOrientationReader.Read(InputFile.FromPath(eop)).Days.Select(ModelWire.ToWire)
            );
        }

        if (parsed.GetValue(_weather) is { } weather)
        {
            model.SpaceWeather.Clear();
            model.SpaceWeather.AddRange(
                SpaceWeatherReader
                    .Read(InputFile.FromPath(weather))
                    .OrderBy(day => day.ModifiedJulianDay)
                    .Select(ModelWire.ToWire)
            );
        }

        Apply(parsed.Within(_flux, 40, 500), value => model.F107Sfu = value);
        Apply(parsed.Within(_ap, 0, 400), value => model.Ap = value);
        Apply(parsed.Within(_cycle, 1, Constants.Day), value => model.CycleS = value);
        model.Filter = parsed.GetValue(_filter) switch
        {
            "ukf" => V1.Model.Types.Filter.Ukf,
            "ekf" => V1.Model.Types.Filter.Ekf,
            _ => model.Filter,
        };
        model.DensityOff = parsed.GetValue(_density) is { } density ? density == "off" : model.DensityOff;
        Apply(parsed.Within(_members, 20, 1200), value => model.DensityMembers = value);
        model.DensityStochastic = parsed.GetValue(_update) is { } update
            ? update == "stochastic"
            : model.DensityStochastic;
        Apply(parsed.Within(_bankRate, 0.01, 100), value => (model.Gating ??= new()).BankRate = value);
        Apply(parsed.Within(_expertRate, 0.01, 100), value => (model.Gating ??= new()).ExpertRate = value);
        if (parsed.GetValue(_gate) is { } gate)
        {
            (model.Gating ??= new()).Paper = gate == "paper";
        }

        Apply(parsed.Within(_particles, 100, 200_000), value => model.CloudParticles = value);
        model.CloudClosedForm = parsed.GetValue(_extent) is { } extent
            ? extent == "closed-form"
            : model.CloudClosedForm;
        ReadGravity(parsed, model);
        return model;
    }

    private static void Apply<T>(T? given, Action<T> set)
        where T : struct
    {
        if (given is { } value)
        {
            set(value);
        }
    }

    private void ReadGravity(ParseResult parsed, V1.Model model)
    {
        if (parsed.GetValue(_field) is { } path)
        {
            model.GravityField = IcgemReader.Read(InputFile.FromPath(path)).ToWire();
        }

        if (parsed.GetValue(_gravity) is { } size)
        {
            int[] parts =
            [
                .. size.Split('x', 'X')
                    .Select(part =>
                        int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                            ? number
                            : -1
                    ),
            ];
            int most = model.GravityField?.Harmonics.Select(term => term.Degree).DefaultIfEmpty().Max()
                ?? GravityField.Egm96.Degree;
            (model.GravityDegree, model.GravityOrder) =
                parts.Length > 2 || parts.Contains(-1) || parts[^1] > parts[0]
                    ? throw new InputException(
                        _gravity.Name,
                        $"\"{size}\" is not a degree such as 21, or a degree and a lower order such as 8x4"
                    )
                : parts[0] > most
                    ? throw new InputException(
                        _gravity.Name,
                        $"the field ends at degree {most}; give a larger one with --gravity-file"
                    )
                : (parts[0], parts[^1]);
        }
    }
}
