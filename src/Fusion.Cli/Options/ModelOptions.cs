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
    private readonly Option<string> _calibration = new Option<string>("--calibration")
    {
        Description = "Find and correct the stations' undeclared biases (default on).",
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
    private readonly Option<double?> _screen = new("--screen")
    {
        Description = "Screen for close approaches this far past the newest observation (default 0, which is off).",
        HelpName = "HOURS",
    };
    private readonly Option<double?> _screenWithin = new("--screen-within")
    {
        Description = "The greatest miss distance that --screen keeps (default 5000).",
        HelpName = "METRES",
    };
    private readonly RiskOptions _risk = new();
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
            _calibration,
            _members,
            _update,
            _gate,
            _bankRate,
            _expertRate,
            _particles,
            _extent,
            _cycle,
            _screen,
            _screenWithin,
            .. _risk.All,
            _strict,
        ];

    public bool Strict(ParseResult parsed) => parsed.GetValue(_strict);

    /// <param name="basis">Settings for the options to override, such as a recording's.</param>
    public V1.Model Read(ParseResult parsed, V1.Model? basis = null)
    {
        V1.Model model = basis?.Clone() ?? new();
        ReadEnvironment(parsed, model);
        ReadTracking(parsed, model);
        ReadDensity(parsed, model);
        ReadGating(parsed, model);
        ReadClouds(parsed, model);
        ReadScreening(parsed, model);
        ReadGravity(parsed, model);
        return model;
    }

    private static int? WholeNumber(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    private void ReadEnvironment(ParseResult parsed, V1.Model model)
    {
        if (parsed.GetValue(_eop) is { } eopPath)
        {
            EarthOrientation orientation = EarthOrientationReader.Read(InputFile.FromPath(eopPath));
            model.EarthOrientation.Clear();
            model.EarthOrientation.AddRange(orientation.Days.Select(ModelWire.ToWire));
        }

        if (parsed.GetValue(_weather) is { } weatherPath)
        {
            var days = SpaceWeatherReader.Read(InputFile.FromPath(weatherPath));
            model.SpaceWeather.Clear();
            model.SpaceWeather.AddRange(days.OrderBy(day => day.ModifiedJulianDay).Select(ModelWire.ToWire));
        }

        if (parsed.Within(_flux, least: 40, most: 500) is { } flux)
        {
            model.F107Sfu = flux;
        }

        if (parsed.Within(_ap, least: 0, most: 400) is { } ap)
        {
            model.Ap = ap;
        }
    }

    private void ReadTracking(ParseResult parsed, V1.Model model)
    {
        if (parsed.Within(_cycle, least: 1, most: Constants.Day) is { } cycle)
        {
            model.CycleS = cycle;
        }

        if (parsed.GetValue(_filter) is { } filter)
        {
            model.Filter = filter == "ekf" ? V1.Model.Types.Filter.Ekf : V1.Model.Types.Filter.Ukf;
        }
    }

    private void ReadDensity(ParseResult parsed, V1.Model model)
    {
        if (parsed.GetValue(_density) is { } density)
        {
            model.DensityOff = density == "off";
        }

        if (parsed.GetValue(_calibration) is { } calibration)
        {
            model.CalibrationOff = calibration == "off";
        }

        if (parsed.Within(_members, least: 20, most: 1200) is { } members)
        {
            model.DensityMembers = members;
        }

        if (parsed.GetValue(_update) is { } update)
        {
            model.DensityStochastic = update == "stochastic";
        }
    }

    private void ReadGating(ParseResult parsed, V1.Model model)
    {
        if (parsed.Within(_bankRate, least: 0.01, most: 100) is { } bankRate)
        {
            model.Gating ??= new();
            model.Gating.BankRate = bankRate;
        }

        if (parsed.Within(_expertRate, least: 0.01, most: 100) is { } expertRate)
        {
            model.Gating ??= new();
            model.Gating.ExpertRate = expertRate;
        }

        if (parsed.GetValue(_gate) is { } gate)
        {
            model.Gating ??= new();
            model.Gating.Paper = gate == "paper";
        }
    }

    private void ReadClouds(ParseResult parsed, V1.Model model)
    {
        if (parsed.Within(_particles, least: 100, most: 200_000) is { } particles)
        {
            model.CloudParticles = particles;
        }

        if (parsed.GetValue(_extent) is { } extent)
        {
            model.CloudClosedForm = extent == "closed-form";
        }
    }

    private void ReadScreening(ParseResult parsed, V1.Model model)
    {
        if (parsed.Within(_screen, least: 0, most: 14 * 24) is { } hours)
        {
            model.Screening ??= new();
            model.Screening.AheadS = 3600 * hours;
        }

        if (parsed.Within(_screenWithin, least: 1, most: 50_000) is { } within)
        {
            model.Screening ??= new();
            model.Screening.WithinM = within;
        }

        _risk.Read(parsed, model);
    }

    private void ReadGravity(ParseResult parsed, V1.Model model)
    {
        if (parsed.GetValue(_field) is { } path)
        {
            model.GravityField = IcgemReader.Read(InputFile.FromPath(path)).ToWire();
        }

        if (parsed.GetValue(_gravity) is not { } size)
        {
            return;
        }

        string[] parts = size.Split('x', 'X');
        if (
            parts.Length > 2
            || WholeNumber(parts[0]) is not { } degree
            || WholeNumber(parts[^1]) is not { } order
            || order > degree
        )
        {
            throw new InputException(
                _gravity.Name,
                $"\"{size}\" is not a degree such as 21, or a degree and a lower order such as 8x4"
            );
        }

        int fieldDegree = model.GravityField?.Harmonics.Select(term => term.Degree).DefaultIfEmpty().Max()
            ?? GravityField.Egm96.Degree;
        if (degree > fieldDegree)
        {
            throw new InputException(
                _gravity.Name,
                $"the field ends at degree {fieldDegree}; give a larger one with --gravity-file"
            );
        }

        model.GravityDegree = degree;
        model.GravityOrder = order;
    }
}
