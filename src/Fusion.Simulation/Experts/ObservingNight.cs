using Fusion.Characterization;

namespace Fusion.Simulation;

/// <summary>
/// One night of the paper on mixtures of experts: its orbit, seen from Chile to 1″ and 0.0067 mag, within 50° of the
/// zenith. Its angles go through the tracker that runs live.
/// </summary>
internal sealed class ObservingNight
{
    private const string Name = "target";
    private const double Eccentricity = 0.3;
    private const double TrueAnomaly = 282 * Degree;
    private static readonly Station Chile = Telescope.Sites[0] with { MagnitudeSigma = 0.0067 };

    private readonly State<Gcrf> _start;
    private readonly TrackingModel _model;
    private readonly Lazy<(Lighting True, LightPoint Filtered)[]> _geometry;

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
        _model = new(TrackingModel.Default.Forces, filter);
        Times =
        [
            .. Enumerable.Range(1, steps).Select(i => start + (i * cadence + draws.Within(Math.Min(2, cadence / 10)))),
        ];
        _geometry = new(Geometry);
    }

    public ImmutableArray<Epoch> Times { get; }

    /// <summary>
    /// The light curve of some appearances, with the geometry that the tracker gives its gate.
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

    /// <summary>It is off by 1 km and 0.1 m/s on each axis.</summary>
    public Prior Prior()
    {
        const double positionSigma = 1000;
        const double velocitySigma = 0.1;
        var draws = new RandomStream(1, "prior");
        Vector3d Error(double sigma) => sigma * new Vector3d(draws.Normal(), draws.Normal(), draws.Normal());
        return new(Name)
        {
            State = new(_start.Epoch, _start.Position + Error(positionSigma), _start.Velocity + Error(velocitySigma)),
            Covariance = Tracking.Prior.Isotropic(positionSigma, velocitySigma),
        };
    }

    /// <summary>The sightings of the object, if it makes one burn. Their magnitudes are placeholders.</summary>
    public Sighting[] Angles(Burn burn) => [.. Observe([burn]).Select(step => step.Seen)];

    /// <summary>The object's track after each step, if it makes one burn.</summary>
    public IEnumerable<Track> Tracks(Burn burn)
    {
        var tracker = new Tracker(_model);
        Track track = tracker.Step(new(Name), [Prior()], []).Track;
        foreach (Sighting seen in Angles(burn))
        {
            track = tracker.Step(track, [], [seen]).Track;
            yield return track;
        }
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

    private (Lighting, LightPoint)[] Geometry()
    {
        (Sighting Seen, State<Gcrf> Truth)[] steps = Observe([]);
        Track track = new Tracker(_model).Step(new(Name), [Prior()], steps.Select(step => step.Seen)).Track;
        var (sightings, anchors) = Photometry.After(cycle: -1, track, _model, archive: null)!;
        IEnumerable<Lighting> truths = steps.Select(step => Lighting.Received(step.Truth, Signal(step.Seen.Time)));
        return [.. truths.Zip(LightPoint.Of(sightings, anchors, _model.Forces))];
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
                        new(time, Chile.Name, Name)
                        {
                            Magnitude = 0,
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
