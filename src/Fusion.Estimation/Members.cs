using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fusion.Estimation;

/// <summary>
/// Arithmetic across an ensemble's members, in SIMD lanes. The order of every sum depends on the length alone, and
/// never on where in memory the numbers lie, so a replay gets the same bits.
/// </summary>
internal static class Members
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        ReadOnlySpan<Vector<float>> x = MemoryMarshal.Cast<float, Vector<float>>(a);
        ReadOnlySpan<Vector<float>> y = MemoryMarshal.Cast<float, Vector<float>>(b)[..x.Length];
        Vector<float> first = default;
        Vector<float> second = default;
        Vector<float> third = default;
        Vector<float> fourth = default;
        int i = 0;
        for (; i + 4 <= x.Length; i += 4)
        {
            first = Vector.MultiplyAddEstimate(x[i], y[i], first);
            second = Vector.MultiplyAddEstimate(x[i + 1], y[i + 1], second);
            third = Vector.MultiplyAddEstimate(x[i + 2], y[i + 2], third);
            fourth = Vector.MultiplyAddEstimate(x[i + 3], y[i + 3], fourth);
        }

        float sum = Vector.Sum(first + second + (third + fourth));
        for (i *= Vector<float>.Count; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>y = keep · y + scale · x + shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Blend(Span<float> y, float keep, float scale, ReadOnlySpan<float> x, float shift = 0)
    {
        Span<Vector<float>> into = MemoryMarshal.Cast<float, Vector<float>>(y);
        ReadOnlySpan<Vector<float>> from = MemoryMarshal.Cast<float, Vector<float>>(x)[..into.Length];
        Vector<float> keeps = new(keep);
        Vector<float> scales = new(scale);
        Vector<float> shifts = new(shift);
        for (int i = 0; i < into.Length; i++)
        {
            into[i] = Vector.MultiplyAddEstimate(scales, from[i], Vector.MultiplyAddEstimate(keeps, into[i], shifts));
        }

        for (int i = into.Length * Vector<float>.Count; i < y.Length; i++)
        {
            y[i] = keep * y[i] + scale * x[i] + shift;
        }
    }

    /// <summary>y += scale · x.</summary>
    public static void Add(Span<float> y, double scale, ReadOnlySpan<float> x) => Blend(y, 1, (float)scale, x);

    public static (double Mean, double Variance) Moments(ReadOnlySpan<float> members)
    {
        Span<float> work = stackalloc float[members.Length];
        work.Fill(1);
        float mean = Dot(members, work) / members.Length;
        Blend(work, -mean, 1, members);
        return (mean, (double)Dot(work, work) / (members.Length - 1));
    }

    /// <summary>Normal noise whose mean over the members is zero.</summary>
    public static void Draw(Random random, Span<float> members, double sigma)
    {
        for (int i = 0; i < members.Length; i += 2)
        {
            var (sin, cos) = double.SinCosPi(2 * random.NextDouble());
            double radius = sigma * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
            members[Math.Min(i + 1, members.Length - 1)] = (float)(radius * sin);
            members[i] = (float)(radius * cos);
        }

        Blend(members, 1, 0, members, (float)-Moments(members).Mean);
    }
}
