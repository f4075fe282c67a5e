using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fusion.Estimation;

/// <summary>
/// The inner loops of <see cref="Matrix"/>, on values stored row by row. Each checks its bounds once, on entry.
/// </summary>
internal static class Kernels
{
    /// <summary>A pivot under this share of its diagonal entry is rounding error, and is taken as zero.</summary>
    public const double SingularPivot = 1e-13;

    /// <summary>A Householder vector with a squared length under this would underflow, and is skipped.</summary>
    private const double SmallestReflection = 1e-290;

    private static int Width => Vector<double>.Count;

    /// <summary>Writes a row times a matrix with as many columns as the product has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RowTimes(ReadOnlySpan<double> row, ReadOnlySpan<double> matrix, Span<double> product)
    {
        int columns = product.Length;
        int j = 0;
        ref double first = ref MemoryMarshal.GetReference(matrix[..(row.Length * columns)]);
        for (; j + Width <= columns; j += Width)
        {
            Vector<double> sum = Vector<double>.Zero;
            for (int k = 0; k < row.Length; k++)
            {
                sum = Vector.MultiplyAddEstimate(
                    new Vector<double>(row[k]),
                    Vector.LoadUnsafe(ref first, (nuint)(k * columns + j)),
                    sum
                );
            }

            sum.CopyTo(product[j..]);
        }

        for (; j < columns; j++)
        {
            double sum = 0;
            for (int k = 0; k < row.Length; k++)
            {
                sum = double.MultiplyAddEstimate(row[k], Unsafe.Add(ref first, k * columns + j), sum);
            }

            product[j] = sum;
        }
    }

    /// <summary>Replaces b by the solution of Lx = b.</summary>
    /// <param name="stride">From one of L's rows to the next.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveLower(ReadOnlySpan<double> lower, int stride, Span<double> b)
    {
        for (int i = 0; i < b.Length; i++)
        {
            ReadOnlySpan<double> row = lower.Slice(i * stride, i + 1);
            double rest = b[i];
            for (int j = 0; j < i; j++)
            {
                rest -= row[j] * b[j];
            }

            b[i] = rest * (1 / row[i]);
        }
    }

    /// <summary>Replaces b by the solution of Lᵀx = b.</summary>
    /// <param name="stride">From one of L's rows to the next.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveLowerTransposed(ReadOnlySpan<double> lower, int stride, Span<double> b)
    {
        for (int i = b.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = lower.Slice(i * stride, i + 1);
            double solved = b[i] *= 1 / row[i];
            for (int j = 0; j < i; j++)
            {
                b[j] -= row[j] * solved;
            }
        }
    }

    /// <summary>One row of the solution of LX = B, from those above it. It takes the place of B's.</summary>
    /// <param name="lower">That row of L, up to its diagonal.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Eliminate(ReadOnlySpan<double> lower, Span<double> b, int columns)
    {
        int own = lower.Length - 1;
        Span<double> row = b.Slice(own * columns, columns);
        for (int k = 0; k < own; k++)
        {
            Matrix.AddScaled(row, -lower[k], b.Slice(k * columns, columns));
        }

        double inverse = 1 / lower[own];
        foreach (ref double entry in row)
        {
            entry *= inverse;
        }
    }

    /// <summary>
    /// Replaces a symmetric matrix, of which only the lower triangle is read, by its lower-triangular root.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Cholesky(Span<double> values, int size)
    {
        ref double first = ref MemoryMarshal.GetReference(values[..(size * size)]);
        for (int j = 0; j < size; j++)
        {
            ref double pivot = ref Unsafe.Add(ref first, j * size);
            double inverse = 0;
            for (int i = j; i < size; i++)
            {
                ref double row = ref Unsafe.Add(ref first, i * size);
                double whole = Unsafe.Add(ref row, j);
                double rest = whole;
                for (int k = 0; k < j; k++)
                {
                    rest -= Unsafe.Add(ref row, k) * Unsafe.Add(ref pivot, k);
                }

                if (i == j)
                {
                    inverse = rest > SingularPivot * whole ? 1 / Math.Sqrt(rest) : 0;
                }

                Unsafe.Add(ref pivot, i) = 0;
                Unsafe.Add(ref row, j) = inverse == 0 ? 0 : rest * inverse;
            }
        }
    }

    /// <summary>
    /// Householder reflections from the right, in the form that leaves a positive diagonal (Golub and Van Loan, Matrix
    /// Computations, 5.1.3).
    /// The columns must fill whole vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Triangularize(Span<double> values, int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(columns % Width, 0);
        ref double first = ref MemoryMarshal.GetReference(values[..(rows * columns)]);
        for (int i = 0; i < Math.Min(rows, columns); i++)
        {
            // The Householder vector is built in the pivot's own row. Its first vector also covers entries that are
            // finished, so that one is held apart.
            ref double pivot = ref Unsafe.Add(ref first, i * columns);
            nuint start = (nuint)(i / Width * Width);
            nuint next = start + (nuint)Width;
            nuint end = (nuint)columns;
            while (end > next && Vector.LoadUnsafe(ref pivot, end - (nuint)Width) == Vector<double>.Zero)
            {
                end -= (nuint)Width;
            }

            Vector<long> place = Vector<long>.Indices + new Vector<long>((long)start - i);
            Vector<long> isPivot = Vector.Equals(place, Vector<long>.Zero);
            Vector<long> isBeyond = Vector.GreaterThan(place, Vector<long>.Zero);
            Vector<double> whole = Vector.LoadUnsafe(ref pivot, start);
            Vector<double> head = Vector.ConditionalSelect(isBeyond, whole, Vector<double>.Zero);
            double tail2 = Dot(head, head, ref pivot, ref pivot, next, end);
            double lead = Unsafe.Add(ref pivot, i);
            double length = Math.Sqrt(lead * lead + tail2);
            double reflectorLead = lead > 0 ? -tail2 / (lead + length) : lead - length;
            double reflectorNorm2 = reflectorLead * reflectorLead + tail2;
            head = Vector.ConditionalSelect(isPivot, new Vector<double>(reflectorLead), head);
            for (int k = reflectorNorm2 < SmallestReflection ? rows : i + 1; k < rows; k++)
            {
                ref double row = ref Unsafe.Add(ref first, k * columns);
                Vector<double> begin = Vector.LoadUnsafe(ref row, start);
                Vector<double> share = new(Dot(head, begin, ref pivot, ref row, next, end) * (-2 / reflectorNorm2));
                Vector.MultiplyAddEstimate(share, head, begin).StoreUnsafe(ref row, start);
                for (nuint j = next; j < end; j += (nuint)Width)
                {
                    Vector
                        .MultiplyAddEstimate(share, Vector.LoadUnsafe(ref pivot, j), Vector.LoadUnsafe(ref row, j))
                        .StoreUnsafe(ref row, j);
                }
            }

            Vector
                .ConditionalSelect(
                    isPivot,
                    new Vector<double>(length),
                    Vector.ConditionalSelect(isBeyond, Vector<double>.Zero, whole)
                )
                .StoreUnsafe(ref pivot, start);
            for (nuint j = next; j < end; j += (nuint)Width)
            {
                Vector<double>.Zero.StoreUnsafe(ref pivot, j);
            }
        }
    }

    /// <summary>
    /// The product of two rows, whose first vectors are given and whose others lie between two offsets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(
        Vector<double> headOfA,
        Vector<double> headOfB,
        ref double a,
        ref double b,
        nuint from,
        nuint to
    )
    {
        Vector<double> sum = headOfA * headOfB;
        for (nuint j = from; j < to; j += (nuint)Width)
        {
            sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, j), Vector.LoadUnsafe(ref b, j), sum);
        }

        return Vector.Sum(sum);
    }
}
