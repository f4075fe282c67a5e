using Fusion.Characterization;

namespace Fusion.Simulation;

/// <summary>
/// One night of the paper on mixtures of experts: its orbit, seen from Chile to 1″ and 0.0067 mag, within 50° of the
/// zenith.
/// </summary>
internal sealed class ObservingNight
{
    private const double Eccentricity = 0.3;
    private const double TrueAnomaly = 282 * Degree;
    private static readonly Station Chile = Telescope.Sites[0] with { MagnitudeSigma = 0.0067 };

    private readonly State<Gcrf> _start;
    private readonly TrackingModel _model;
    private readonly Lazy<(Lighting True, LightPoint Filtered, Sighting Angles)[]> _geometry;

    /// <param name="cadence">The seconds between steps. Each is moved by up to a tenth of that, at most 2 s.</param>
    public ObservingNight(int steps, double cadence, Filter filter)
    {
        double eccentric =
            2 * Math.Atan(Math.Sqrt((1 - Eccentricity) / (1 + Eccentricity)) * Math.Tan(TrueAnomaly / 2));
        var orbit = Equinoctial.FromKeplerian(
            41_000e3,
            Eccentricity,
            7 * Degree,
            212.8 * Degree,
            0,
            eccentric - Eccentricity * Math.Sin(eccentric)
        );
        Epoch start = FirstNightInView(orbit, steps * cadence);
        var draws = new RandomStream(1, "cadence");
        _start = orbit.ToState(start);
        _model = new(TrackingModel.Default.Forces.For(orbit.PerigeeRadius, 100), filter);
        Times =
        [
            .. Enumerable.Range(1, steps).Select(i => start + (i * cadence + draws.Within(Math.Min(2, cadence / 10)))),
        ];
        _geometry = new(Geometry);
    }

    public ImmutableArray<Epoch> Times { get; }

    /// <summary>
    /// The light curve of some appearances, with the geometry of one orbit filter that has seen the angles alone.
    /// </summary>
    public IEnumerable<LightPoint> Curve(IReadOnlyList<Appearance> appearances, RandomStream draws) =>
        _geometry.Value.Select(step =>
            step.Filtered with
            {
                Magnitude =
                    Appearance.Magnitude(appearances, step.Filtered.Time, step.True)!.Value
                    + step.Filtered.Sigma * draws.Normal(),
            }
        );

    /// <summary>
    /// At each step, the log-likelihoods of some manoeuvre experts, each with its own filter, given the angles of an
    /// object that makes one burn.
    /// </summary>
    public double[][] Likelihoods(Burn truth, IEnumerable<Burn> experts)
    {
        Sighting[] angles = [.. Observe([truth]).Select(step => step.Seen)];
        return ByStep(experts.Select(burn => Follow(burn, angles)));
    }

    /// <summary>
    /// Likewise for experts as the paper has them: each with its own filter, which the magnitudes update too.
    /// </summary>
    public double[][] Likelihoods(IEnumerable<LightPoint> curve, IEnumerable<Expert> experts)
    {
        Sighting[] seen =
        [
            .. _geometry.Value.Zip(curve, (step, point) =>
                step.Angles with
                {
                    Observation = step.Angles.Observation with { Magnitude = point.Magnitude },
                }
            ),
        ];
        return ByStep(experts.Select(looks => Follow(new(_start.Epoch, default), seen, looks)));
    }

    /// <summary>
    /// The first start, of those 20 minutes apart, from which the object stays high, sunlit and in a dark sky.
    /// </summary>
    private static Epoch FirstNightInView(Equinoctial orbit, double span)
    {
        var telescope = new Telescope(Chile);
        IEnumerable<Epoch> starts = Enumerable.Range(0, 100_000).Select(i => Epoch.Parse("2025-04-01") + 1200.0 * i);
        return starts.First(start => Enumerable.Range(0, 5).All(quarter => InView(start, quarter * span / 4)));

        bool InView(Epoch start, double after)
        {
            Vector3d position = orbit.After(after).ToState(start + after).Position;
            EarthSunMoon sky = Earth.Nominal.At(start + after);
            Site site = Site.Of(Chile, sky);
            return site.Elevation(position) > 40 * Degree && telescope.Sees(sky, site, position);
        }
    }

    private double[][] ByStep(IEnumerable<IEnumerable<(OrbitExpert Expert, double Log)>> runs)
    {
        double[][] byExpert = [.. runs.Select(run => run.Select(step => step.Log).ToArray())];
        return [.. Times.Select((_, step) => byExpert.Select(logs => logs[step]).ToArray())];
    }

    private (Lighting, LightPoint, Sighting)[] Geometry()
    {
        (Sighting Seen, State<Gcrf> Truth)[] steps = Observe([]);
        var filtered = Follow(new(_start.Epoch, default), steps.Select(step => step.Seen));
        return [.. steps.Zip(filtered, (step, after) => Step(step.Seen, step.Truth, after.Expert.State.Mean))];

        static (Lighting, LightPoint, Sighting) Step(Sighting seen, State<Gcrf> truth, double[] x)
        {
            SignalPath signal = Signal(seen.Time);
            var estimate = new State<Gcrf>(seen.Time, new(x[0], x[1], x[2]), new(x[3], x[4], x[5]));
            var point = new LightPoint(
                seen.Time,
                Chile.Name,
                Lighting.Received(estimate, signal),
                0,
                Chile.MagnitudeSigma!.Value
            );
            return (Lighting.Received(truth, signal), point, seen);
        }
    }

    /// <summary>The prior is off by 1 km and 0.1 m/s on each axis.</summary>
    private IEnumerable<(OrbitExpert Expert, double Log)> Follow(
        Burn burn,
        IEnumerable<Sighting> angles,
        Expert? looks = null
    )
    {
        double[] sigmas = [1000, 1000, 1000, 0.1, 0.1, 0.1];
        var draws = new RandomStream(1, "prior");
        var expert = new OrbitExpert(
            _start.Epoch,
            Gaussian.Independent(
                [.. Chart.Flatten(_start).Zip(sigmas, (x, sigma) => x + sigma * draws.Normal())],
                sigmas
            ),
            burn.Time,
            burn.DeltaV
        )
        {
            Looks = looks,
        };
        foreach (Sighting seen in angles)
        {
            (expert, double log) = expert.Take(seen, _model);
            yield return (expert, log);
        }
    }

    private (Sighting Seen, State<Gcrf> Truth)[] Observe(ImmutableArray<Burn> burns)
    {
        var path = Trajectory.Of(
            new("", _start) { Srp = 0.1, Burns = burns },
            TrackingModel.Default.Forces,
            Times[^1] + 1
        );
        var draws = new RandomStream(1, "angles");
        return
        [
            .. Times.Select(time =>
            {
                State<Gcrf> truth = path.At(time)!.Value;
                SignalPath signal = Signal(time);
                double Read(Quantity quantity) => signal.Read(signal.See(truth), quantity) + Arcsecond * draws.Normal();
                return (
                    new Sighting(
                        new(time, Chile.Name, "")
                        {
                            RightAscension = Read(Quantity.RightAscension),
                            Declination = Read(Quantity.Declination),
                        },
                        Chile
                    ),
                    truth
                );
            }),
        ];
    }

    private static SignalPath Signal(Epoch time) => new(Earth.Nominal, time, Chile);
}
