using MathNet.Numerics;

namespace Fusion.Tracking;

/// <summary>What can be said of some covariances with no truth to go by, from the best to the worst.</summary>
internal enum Honesty
{
    Untested,
    Cautious,
    Honest,

    /// <summary>So many passes needed a burn that the burns may be hiding a fault.</summary>
    ManyManoeuvres,
    SomewhatSmall,
    TooSmall,
}

/// <summary>
/// Passes counted by how they fell against their predictions. Each pass tests the covariance that predicted it: its
/// p-value is uniform while the filter is honest (Bar-Shalom, Li and Kirubarajan, 2001, section 5.4).
/// </summary>
/// <param name="Tested">All that tested a tracked orbit, but for the <paramref name="Burns"/>.</param>
/// <param name="Inside">Those inside the 50 % region of their prediction.</param>
/// <param name="Surprises">Those outside its 99 % region, with those set aside.</param>
/// <param name="Burns">Those that were explained by a manoeuvre.</param>
internal readonly record struct PredictionTests(long Tested, long Inside, long Surprises, long SetAside, long Burns)
{
    /// <summary>Fewer passes give no verdict on a group of objects.</summary>
    public const int Enough = 10;

    /// <summary>A pass is a surprise under this p-value.</summary>
    private const double Tail = 0.01;

    /// <summary>A count that an honest filter reaches less often than this is no accident.</summary>
    private const double Significance = 1e-3;

    /// <summary>The shares of surprises, beyond chance, that mean somewhat too small, and too small.</summary>
    private const double SomeSurprises = 0.02,
        ManySurprises = 0.1;

    /// <summary>
    /// Half should fall inside their 50 % region. Under the first is too sure; over the second, cautious.
    /// </summary>
    private const double TooFewInside = 0.35,
        ManyInside = 0.7;

    /// <summary>Real catalogues burn before about one pass in a hundred; this is three times that.</summary>
    private const double FloodShare = 0.03;

    /// <summary>Fewer burns are no flood, however few the passes.</summary>
    private const int LeastFlood = 5;

    /// <summary>There are more surprises than chance allows.</summary>
    public bool IsBeyondChance =>
        Surprises > 0 && SpecialFunctions.BetaRegularized(Surprises, Tested - Surprises + 1, Tail) < Significance;

    public static PredictionTests operator +(PredictionTests a, PredictionTests b) =>
        new(
            a.Tested + b.Tested,
            a.Inside + b.Inside,
            a.Surprises + b.Surprises,
            a.SetAside + b.SetAside,
            a.Burns + b.Burns
        );

    public static PredictionTests Of(IEnumerable<Pass> passes) =>
        passes.Aggregate(default(PredictionTests), (sum, pass) => sum + Of(pass));

    public static PredictionTests Of(Pass pass) =>
        pass.PValue is not { } chance ? default
        : pass.Events.Any(e => e.Kind is TrackEvent.Manoeuvre or TrackEvent.PossibleManoeuvre) ? new() { Burns = 1 }
        : pass.Consistency == 0
            ? new()
            {
                Tested = 1,
                Surprises = 1,
                SetAside = 1,
            }
        : new()
        {
            Tested = 1,
            Inside = chance >= 0.5 ? 1 : 0,
            Surprises = chance < Tail ? 1 : 0,
        };

    public Honesty Verdict()
    {
        bool isFlood = Burns >= LeastFlood && Burns > FloodShare * (Tested + Burns);
        if (Tested < Enough)
        {
            return isFlood ? Honesty.ManyManoeuvres : Honesty.Untested;
        }

        // Both allow for three standard deviations of chance.
        double excess = (Surprises - 3 * Math.Sqrt(Tail * Tested)) / Tested;
        double spread = 1.5 / Math.Sqrt(Tested);
        double inside = (double)Inside / Tested;
        return excess > ManySurprises ? Honesty.TooSmall
            : excess > SomeSurprises || inside < TooFewInside - spread ? Honesty.SomewhatSmall
            : isFlood ? Honesty.ManyManoeuvres
            : inside > ManyInside + spread ? Honesty.Cautious
            : Honesty.Honest;
    }
}
