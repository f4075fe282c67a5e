using System.Runtime.CompilerServices;
using static Fusion.Astrodynamics.Collocation;

namespace Fusion.Astrodynamics;

/// <summary>The Earth's rotation, the Sun and the Moon at the nodes of one step.</summary>
internal static class StepSky
{
    /// <summary>
    /// Within this many seconds a coarse model lets the Earth spin about a fixed axis, which errs by 10⁻⁸ rad, and the
    /// Sun and Moon move evenly.
    /// </summary>
    private const double LongestEvenStep = 1500;

    /// <summary>Over such a step, in radians. A greater lead over the mean spin is a leap second of UT1.</summary>
    private const double MostSlip = 1e-6;

    [MethodImpl(Jit.Kernel)]
    public static void Along(ForceModel model, Epoch start, double length, Span<EarthSunMoon> skies)
    {
        skies[0] = model.Earth.At(start + Nodes[0] * length);
        skies[^1] = model.Earth.At(start + Nodes[^1] * length);
        double span = (Nodes[^1] - Nodes[0]) * length;
        bool isEven =
            model.IsCoarse
            && Math.Abs(length) < LongestEvenStep
            && (Spun(skies[0], span).X - skies[^1].ToItrf.X).Length < MostSlip;
        for (int i = 1; i < Count - 1; i++)
        {
            Epoch epoch = start + Nodes[i] * length;
            double share = (Nodes[i] - Nodes[0]) / (Nodes[^1] - Nodes[0]);
            skies[i] = isEven ? Between(skies[0], skies[^1], epoch, share, span) : model.Earth.At(epoch);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static EarthSunMoon Between(
        in EarthSunMoon first,
        in EarthSunMoon last,
        Epoch epoch,
        double share,
        double span
    ) =>
        new(
            epoch,
            Spun(first, share * span),
            first.Spin,
            first.Sun + share * (last.Sun - first.Sun),
            first.Moon + share * (last.Moon - first.Moon)
        );

    /// <summary>The Earth's axes some seconds later: Rodrigues's formula, in series for a small angle.</summary>
    [MethodImpl(Jit.Kernel)]
    private static Rotation Spun(in EarthSunMoon sky, double seconds)
    {
        Vector3d turn = seconds * sky.Spin;
        double x = turn.Dot(turn);
        double sine = 1 + x * (-1.0 / 6 + x * (1.0 / 120 - x * (1.0 / 5040)));
        double versine = 1.0 / 2 + x * (-1.0 / 24 + x * (1.0 / 720 - x * (1.0 / 40320)));
        return new(
            Turned(sky.ToItrf.X, turn, sine, versine),
            Turned(sky.ToItrf.Y, turn, sine, versine),
            Turned(sky.ToItrf.Z, turn, sine, versine)
        );
    }

    [MethodImpl(Jit.Inline)]
    private static Vector3d Turned(Vector3d axis, Vector3d turn, double sine, double versine)
    {
        Vector3d across = turn.Cross(axis);
        return axis + sine * across + versine * turn.Cross(across);
    }
}
