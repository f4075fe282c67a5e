using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>Tells when an object begins and ends a steady thrust, from the noise models that allow one.</summary>
internal static class SteadyThrust
{
    /// <summary>A thrust begins when the models that allow it hold this much of the weight.</summary>
    private const double BeginningWeight = 0.95;

    /// <summary>And only when it stands this many sigmas clear of what drag could do.</summary>
    private const double BeginningSigmas = 4;

    /// <summary>It ends on looser terms than it begins, or one thrust would be reported many times.</summary>
    private const double LastingWeight = 0.2,
        LastingSigmas = 1.5;

    /// <summary>Winds and lift give at most this share of the drag across the track.</summary>
    private const double CrossDragShare = 0.1;

    /// <summary>A thrust is plausible from this weight on, which is some ten times its prior.</summary>
    private const double PlausibleWeight = 0.02;

    /// <summary>A thrust stays hidden until it has moved the object by this many sigmas of its position.</summary>
    private const double HiddenSigmas = 10;

    /// <summary>The chance that what looks like one burn in a gap was a thrust all through it, which goes on.</summary>
    private const double ChanceAfterBurn = 0.2;

    /// <summary>From this weight on, a forecast that leaves the thrust out cannot be trusted.</summary>
    private const double WorryingWeight = 0.1;

    /// <summary>The belief after a burn, which allows for the thrust that would have done as much in the gap.</summary>
    public static Belief AfterBurn(Belief belief, double deltaV, double gapSeconds)
    {
        double thrust = deltaV / Math.Max(1, Math.Abs(gapSeconds));
        int nearest = Enumerable
            .Range(0, NoiseModel.All.Length)
            .Where(model => NoiseModel.All[model].Thrust > 0)
            .MinBy(model => Math.Abs(Math.Log(NoiseModel.All[model].Thrust / thrust)));
        return belief with { Hypotheses = ProcessNoiseImm.Favour(belief.Hypotheses, nearest, ChanceAfterBurn) };
    }

    /// <summary>A thrust is neither shown nor ruled out.</summary>
    public static bool IsOpen(Belief belief) => !belief.IsThrusting && WeightOf(belief) > WorryingWeight;

    /// <summary>The belief after a pass, with what it now shows of thrust.</summary>
    public static Belief Judge(PassUpdate update, IAtmosphere atmosphere)
    {
        Belief belief = update.Posterior;
        bool isThrusting = Shows(belief, atmosphere);
        bool isPlausible = isThrusting || WeightOf(belief) > PlausibleWeight || update.Impulse.Sigma > 0;
        return belief with
        {
            IsThrusting = isThrusting,
            CoastedAt = isPlausible ? belief.CoastedAt ?? update.Start.Epoch : null,
        };
    }

    /// <summary>
    /// Whether a steady acceleration stands out. Along the track it must be more than the whole of the drag, or it
    /// could be a change of density.
    /// </summary>
    /// <param name="belief">After a pass. Its <see cref="Belief.IsThrusting"/> is still the one from before.</param>
    private static bool Shows(Belief belief, IAtmosphere atmosphere)
    {
        var (weight, sigmas) = belief.IsThrusting ? (LastingWeight, LastingSigmas) : (BeginningWeight, BeginningSigmas);
        if (WeightOf(belief) < weight)
        {
            return false;
        }

        Gaussian best = Likeliest(belief);
        Equinoctial orbit = Chart.Elements(best.Mean);

        // An eccentric orbit spends only a little of its time in the atmosphere at perigee.
        double drag =
            atmosphere.At(belief.Epoch, new(0, 0, orbit.PerigeeRadius - Constants.EarthRadius)).Density
            * ProcessNoiseImm.DragScale(best)
            * Constants.EarthMu
            / orbit.PerigeeRadius
            / Math.Sqrt(1 + orbit.Eccentricity * orbit.SemiMajorAxis / 10e3);
        return Enumerable.Range(Chart.Thrust, 3).Any(i => Math.Abs(best.Mean[i]) > sigmas * best.Sigma(i) + DragOn(i));

        double DragOn(int index) => index == Chart.Thrust + 1 ? drag : CrossDragShare * drag;
    }

    /// <summary>The event of a thrust that began or ended between two beliefs, if one did.</summary>
    public static TrackEvent? Change(Belief before, Belief after)
    {
        if (before.IsThrusting == after.IsThrusting)
        {
            return null;
        }

        if (before.IsThrusting)
        {
            return new(after.Epoch, TrackEvent.ThrustEnd, before.Epoch, after.Epoch);
        }

        Gaussian best = Likeliest(after);
        var thrust = new Vector3d(best.Mean[Chart.Thrust], best.Mean[Chart.Thrust + 1], best.Mean[Chart.Thrust + 2]);

        // Along the track, a thrust f has moved an object by 3ft²/2.
        double sigma = Chart.Elements(best.Mean).SemiMajorAxis * best.Sigma(Chart.Longitude);
        Epoch coasted = after.CoastedAt ?? before.Epoch;
        Epoch from = coasted - Math.Min(Math.Sqrt(HiddenSigmas * sigma / (1.5 * thrust.Length)), Constants.Day);
        double deltaV = thrust.Length * Math.Abs(after.Epoch - coasted);
        string components = $"{Part(0)} radial, {Part(1)} along-track, {Part(2)} cross-track";
        string detail = $"continuous thrust, begun by this span: {components} m/s²";
        return new(after.Epoch, TrackEvent.Manoeuvre, from.WholeSecond(), after.Epoch, deltaV, detail);

        string Part(int axis) => Invariant($"{thrust[axis]:G2} ± {best.Sigma(Chart.Thrust + axis):G1}");
    }

    private static double WeightOf(Belief belief) => Hypothesis.WeightOf(belief.Hypotheses, noise => noise.Thrust > 0);

    private static Gaussian Likeliest(Belief belief) =>
        belief.Hypotheses.Where(h => h.Noise.Thrust > 0).MaxBy(h => h.Weight)!.State;
}
