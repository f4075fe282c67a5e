using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>
/// When an object will re-enter: the 5, 50 and 95 % points. Each is null if it lies past the forecast's end.
/// </summary>
/// <param name="Weather">The mean of the indices that were assumed, up to the median or the forecast's end.</param>
/// <param name="Ballistic">The Cd·A/m that was used, in m²/kg.</param>
/// <param name="Track">Where it would come down at each time of its window. Empty for a window of days.</param>
internal sealed record Reentry(
    CataloguedObject Target,
    Epoch Earliest,
    Epoch? Median,
    Epoch? Latest,
    SolarIndices Weather,
    double Ballistic,
    ImmutableArray<(Epoch Time, Geodetic Place)> Track
)
{
    public const string EventKind = "reentry";

    public double PerigeeHeight => Target.Orbit.PerigeeRadius - EarthRadius;

    /// <summary>It comes down no further than this from the equator, in radians.</summary>
    public double LatitudeLimit => Math.Acos(Math.Abs(Target.State.Position.Cross(Target.State.Velocity).Unit().Z));

    public TrackEvent ToEvent()
    {
        string when = Median is { } median ? $"is expected at {median.ToString()[..16]}Z" : "is possible";
        return new(
            Target.Epoch,
            EventKind,
            Earliest,
            Latest,
            Value: Median - Target.Epoch is { } left ? Math.Round(left / Day, 3) : null,
            FormattableString.Invariant($"re-entry {when}, if F10.7 is {Weather.Flux:F0} and Ap is {Weather.Ap:F0}")
        );
    }
}

/// <summary>
/// Forecasts re-entries. Each orbit is propagated to the ground under a few steady factors on its drag, and hundreds of
/// samples of drag and space weather take their lifetimes from that curve.
/// </summary>
internal sealed class ReentryForecaster
{
    /// <summary>
    /// A window longer than this, in seconds, covers the whole band of latitude, so it gets no track.
    /// </summary>
    public const double LongestTrack = 2 * Day;

    /// <summary>With no more than this left, in seconds, an orbit is integrated in full.</summary>
    private const double FullIntegrationSpan = Day;

    private const double TrackStep = 60;

    /// <summary>Above this perigee height, in metres, drag brings nothing down.</summary>
    private const double HighestPerigee = 1500e3;

    /// <summary>The sigma of the logarithm of an element set's rate of decay.</summary>
    private const double ElementSetSigma = 0.2;

    /// <summary>
    /// The bounds on that of a filter's coefficient. An unknown one is good to a factor of about three.
    /// </summary>
    private const double LeastSigma = 0.03;

    private const double MostSigma = 1;

    /// <summary>The density scale height over the height, from 150 to 600 km.</summary>
    private const double ScaleHeightShare = 0.13;

    /// <summary>The logarithms of the factors on drag, from the strongest down.</summary>
    private static readonly double[] LogFactors = [1.8, 0.8, 0, -0.8];

    private readonly TrackingModel _model;
    private readonly Epoch _end;
    private readonly DailyAtmosphere _atmosphere;
    private readonly DecayScreen _screen;

    /// <param name="end">The end of the forecast.</param>
    public ReentryForecaster(TrackingModel model, Epoch end)
    {
        _model = model;
        _end = end;
        _atmosphere = new((model.Forces.Atmosphere as DensityTable)?.Weather ?? SpaceWeather.Moderate);
        _screen = new(_atmosphere, end);
    }

    /// <summary>The objects with at least a 5 % chance of falling by the end, the soonest first.</summary>
    public Reentry[] Forecast(IReadOnlyList<CataloguedObject> targets) =>
        [
            .. Concurrently
                .Map(targets, Forecast, _model.Forces.Cancel)
                .OfType<Reentry>()
                .OrderBy(reentry => reentry.Median ?? _end)
                .ThenBy(reentry => reentry.Earliest),
        ];

    /// <summary>False if bounds alone show that it cannot fall by the end, at next to no cost.</summary>
    public bool MayFall(CataloguedObject target) => _screen.MayFall(target, _model);

    /// <returns>Null if it has less than a 5 % chance of falling by the end.</returns>
    public Reentry? Forecast(CataloguedObject target)
    {
        if (!MayFall(target))
        {
            return null;
        }

        var (body, forces) = target.Dynamics(_model);
        var decay = new AveragedDecay(target.State, forces, _atmosphere);
        var (ballistic, sigma, calibrated) = Drag(target, body, decay.DecayRatePerBallistic());
        List<MeanState> falls = [];
        foreach (double logFactor in LogFactors)
        {
            Body dragged = body with { Ballistic = ballistic * Math.Exp(logFactor), ExtraBallistic = 0 };
            if (Fall(decay, dragged, forces) is not { } fall)
            {
                break;
            }

            falls.Add(fall);
        }

        if (falls.Count == 0)
        {
            return null;
        }

        double[] logLifetimes = LogLifetimes(falls, target.Epoch);
        double[] lifetimes = DragSamples.Lifetimes(
            logFactor => Math.Exp(Interpolate(logLifetimes, logFactor)),
            sigma,
            FluxExponent(target.Epoch, target.Orbit.PerigeeRadius - EarthRadius),
            calibrated
        );
        if (Quantile(0.05) is not { } earliest)
        {
            return null;
        }

        Epoch? median = Quantile(0.5);
        Epoch? latest = Quantile(0.95);
        ImmutableArray<(Epoch, Geodetic)> track =
            latest is { } last && last - earliest <= LongestTrack
                ? [.. FallPoints(decay, falls.MinBy(fall => Math.Abs(fall.Time - median!.Value))!, earliest, last)]
                : [];
        return new(target, earliest, median, latest, MeanWeather(target.Epoch, median ?? _end), ballistic, track);

        Epoch? Quantile(double share)
        {
            double left = lifetimes[(int)(share * lifetimes.Length)];
            return left <= _end - target.Epoch ? (target.Epoch + left).WholeSecond() : null;
        }
    }

    /// <summary>Cd·A/m, the sigma of its logarithm, and whether it was fitted to the object's present drag.</summary>
    private (double Ballistic, double Sigma, bool Calibrated) Drag(
        CataloguedObject target,
        Body body,
        double ratePerBallistic
    )
    {
        // A coefficient that is known no better than its own size, as one from B* is, yields to the set's rate of
        // decay.
        double sigma = target.Belief.Merged().Sigma(Chart.Ballistic);
        bool poorlyKnown = sigma > body.Ballistic;
        if (poorlyKnown && target.Elements is { BStar: > 0 } elements && ratePerBallistic > 0)
        {
            double matched = new Sgp4(elements).DecayRate / ratePerBallistic;
            return (Math.Min(matched, ElementSetPrior.LargestBallistic), ElementSetSigma, true);
        }

        // Drag is never negative, so an estimate under its own sigma stands for anything up to that.
        double ballistic = Math.Max(body.Ballistic, sigma / 2);
        double ofCoefficient = sigma / Math.Max(ballistic, double.Epsilon);

        // An error of height is one of density, by a factor of e for each scale height.
        double scaleHeight = ScaleHeightShare * Math.Max(Flight.Reentry, target.Orbit.PerigeeRadius - EarthRadius);
        double ofHeight = ErrorGrowth.Of(target, _model).SigmasAt(target.Epoch).X / scaleHeight;
        double logSigma = Math.Clamp(double.Hypot(ofCoefficient, ofHeight), LeastSigma, MostSigma);
        return (ballistic, logSigma, target.Status != TrackStatus.Prior);
    }

    /// <summary>
    /// Where a factor leaves the object up at the end, its lifetime is taken to go inversely with drag.
    /// </summary>
    private double[] LogLifetimes(List<MeanState> falls, Epoch epoch)
    {
        List<double> logs = [.. falls.Select(fall => Math.Log(Math.Max(1, fall.Time - epoch)))];
        for (int i = logs.Count; i < LogFactors.Length; i++)
        {
            logs.Add(Math.Max(Math.Log(Math.Max(1, _end - epoch)), logs[^1] + LogFactors[i - 1] - LogFactors[i]));
        }

        return [.. logs];
    }

    private static double Interpolate(double[] logLifetimes, double logFactor)
    {
        int next = 1;
        while (next < LogFactors.Length - 1 && logFactor < LogFactors[next])
        {
            next++;
        }

        double share = (logFactor - LogFactors[next - 1]) / (LogFactors[next] - LogFactors[next - 1]);
        return double.Lerp(logLifetimes[next - 1], logLifetimes[next], share);
    }

    private MeanState? Fall(AveragedDecay decay, Body body, ForceModel forces)
    {
        MeanState? averaged = decay.Fall(body.Ballistic, _end);
        Epoch start = decay.Start.Time;
        if (averaged is null || averaged.Time - start > FullIntegrationSpan)
        {
            return averaged;
        }

        // A mean perigee can be under the final height while the object still has some revolutions to go.
        var flight = Flight.Begin(forces, start, body);
        if (flight.FlyTo(averaged.Time + Math.Max(FullIntegrationSpan, 2 * decay.Start.Orbit.Period)))
        {
            return averaged;
        }

        double[] coasting = [0, 0, 0, 0, 0, averaged.Orbit.N];
        MeanState anchored = decay.Anchored(averaged.After(flight.Time - averaged.Time, coasting), flight[0]);
        return anchored.Orbit.IsBound ? anchored : averaged with { Time = flight.Time };
    }

    /// <summary>
    /// The point of fall for each time. With more or less drag the decay is the same but for its pace, so the longitude
    /// and the node move in proportion to the lifetime.
    /// </summary>
    private IEnumerable<(Epoch, Geodetic)> FallPoints(AveragedDecay decay, MeanState fall, Epoch from, Epoch to)
    {
        Equinoctial first = decay.Start.Orbit;
        Equinoctial last = fall.Orbit;
        double life = Math.Max(1, fall.Time - decay.Start.Time);
        double longitudeRate = life > first.Period ? (last.Lambda - first.Lambda) / life : first.N;
        double oblateness = EarthJ2 * Math.Pow(EarthRadius / first.SemiMajorAxis, 2);
        double nodeRate = -1.5 * oblateness * first.N * Math.Cos(first.Inclination);
        for (Epoch time = from; time <= to; time += TrackStep)
        {
            double later = time - fall.Time;
            var (sin, cos) = Math.SinCos(nodeRate * later);
            double[] elements =
            [
                last.N,
                last.H,
                last.K,
                last.P * cos + last.Q * sin,
                last.Q * cos - last.P * sin,
                last.Lambda + longitudeRate * later,
            ];
            Vector3d position = decay.ToState(new(time, elements)).To<Itrf>(_model.Forces.Earth).Position;
            yield return (time, Geodetic.FromItrf(position) with { Altitude = Flight.Reentry });
        }
    }

    /// <summary>
    /// The power of F10.7 with which density goes, a little under the perigee, where the life is spent.
    /// </summary>
    private double FluxExponent(Epoch epoch, double perigee)
    {
        const double heightShare = 0.92;
        const double fluxFactor = 1.2;
        SolarIndices usual = _atmosphere.IndicesOn(epoch);
        SolarIndices raised = usual with { Flux = fluxFactor * usual.Flux, MeanFlux = fluxFactor * usual.MeanFlux };
        double height = Math.Clamp(heightShare * perigee, Flight.Reentry, HighestPerigee);
        return Math.Log(Density(raised) / Density(usual)) / Math.Log(fluxFactor);

        double Density(SolarIndices indices)
        {
            var atmosphere = new Nrlmsise00(epoch, indices);
            return Enumerable.Range(0, 4).Sum(quarter => atmosphere.Density(new(0.5, quarter * Math.PI / 2, height)));
        }
    }

    private SolarIndices MeanWeather(Epoch from, Epoch to)
    {
        const int samples = 30;
        SolarIndices[] days =
        [
            .. Enumerable.Range(0, samples).Select(i => _atmosphere.IndicesOn(from + (to - from) * i / samples)),
        ];
        return new(days.Average(day => day.Flux), days.Average(day => day.MeanFlux), days.Average(day => day.Ap));
    }
}
