using System.Numerics;
using System.Runtime.CompilerServices;
using Lanes = System.Numerics.Vector<double>;

namespace Fusion.Estimation;

/// <summary>
/// A few Gaussians of one size, one to a SIMD lane, that go through a square-root filter's step together. No lane's
/// result depends on the others, or on how many there are.
/// </summary>
internal readonly ref struct GaussianLanes
{
    private readonly int _size;
    private readonly Span<Lanes> _mean;

    /// <summary>Row by row. Only the lower triangle is used.</summary>
    private readonly Span<Lanes> _root;

    private readonly Span<Lanes> _workVector;
    private readonly Span<Lanes> _workMatrix;

    /// <param name="states">No more than there are lanes.</param>
    /// <param name="room">Of at least <see cref="RoomFor"/> their size.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GaussianLanes(ReadOnlySpan<Gaussian> states, Span<Lanes> room)
    {
        int n = _size = states[0].Size;
        _mean = room[..n];
        _workVector = room.Slice(n, n);
        _root = room.Slice(2 * n, n * n);
        _workMatrix = room.Slice(2 * n + n * n, n * n);
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            Gaussian state = states[Math.Min(lane, states.Length - 1)];
            for (int i = 0; i < n; i++)
            {
                Lane(ref _mean[i], lane) = state.Mean[i];
                ReadOnlySpan<double> row = state.Root.Row(i)[..(i + 1)];
                Span<Lanes> own = RootRow(i);
                for (int j = 0; j < row.Length; j++)
                {
                    Lane(ref own[j], lane) = row[j];
                }
            }
        }
    }

    public static int RoomFor(int size) => 2 * size * (size + 1);

    public static ref double Lane(ref Lanes lanes, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref lanes), lane);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Gaussian ToGaussian(int lane)
    {
        var state = new Gaussian(new double[_size], new(_size, _size));
        for (int i = 0; i < _size; i++)
        {
            state.Mean[i] = Lane(ref _mean[i], lane);
            Span<double> row = state.Root.Row(i);
            Span<Lanes> own = RootRow(i);
            for (int j = 0; j < own.Length; j++)
            {
                row[j] = Lane(ref own[j], lane);
            }
        }

        return state;
    }

    /// <summary>The Kalman prediction. The model's spread must be among the sources of noise.</summary>
    /// <param name="sources">Covariances of the first components, of which the lower triangles are read.</param>
    /// <param name="strengths">What each lane takes of each source.</param>
    public void Predict(LinearModel motion, ReadOnlySpan<Matrix> sources, ReadOnlySpan<Lanes> strengths)
    {
        Carry(motion);
        SumNoise(sources, strengths);
        Cholesky();
        AbsorbCarriedRoot();
    }

    /// <summary>
    /// The update by one linear measurement with unit noise: value = slope · (x − point). These are Givens rotations of
    /// the array form, from the last column to the first, which keep the root triangular (Carlson, AIAA Journal 11(9),
    /// 1973).
    /// </summary>
    /// <returns>The innovation in its own sigmas, and that sigma.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Lanes Whitened, Lanes Sigma) Update(ReadOnlySpan<double> slope, ReadOnlySpan<double> point, double value)
    {
        int n = _size;
        int last = slope.LastIndexOfAnyExcept(0.0);
        Span<Lanes> seen = _workVector;
        Span<Lanes> gain = _workMatrix[..n];
        seen.Clear();
        gain.Clear();
        Lanes innovation = new(value);
        for (int k = 0; k <= last; k++)
        {
            if (slope[k] != 0)
            {
                innovation -= slope[k] * (_mean[k] - new Lanes(point[k]));
                AddScaled(seen, new(slope[k]), RootRow(k));
            }
        }

        Lanes variance = Lanes.One;
        Lanes sigma = Lanes.One;
        for (int j = last; j >= 0; j--)
        {
            variance += seen[j] * seen[j];
            Lanes wider = Vector.SquareRoot(variance);
            Lanes inverse = Lanes.One / wider;
            Lanes cos = sigma * inverse;
            Lanes sin = seen[j] * inverse;
            for (int i = j; i < n; i++)
            {
                ref Lanes entry = ref _root[i * n + j];
                (gain[i], entry) = (cos * gain[i] + sin * entry, cos * entry - sin * gain[i]);
            }

            sigma = wider;
        }

        Lanes whitened = innovation / sigma;
        AddScaled(_mean, whitened, gain);
        return (whitened, sigma);
    }

    /// <summary>y += scale · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(Span<Lanes> y, Lanes scale, ReadOnlySpan<Lanes> x)
    {
        y = y[..x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            y[i] = Vector.MultiplyAddEstimate(scale, x[i], y[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Dot(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> b)
    {
        b = b[..a.Length];
        Lanes sum = Lanes.Zero;
        for (int i = 0; i < a.Length; i++)
        {
            sum = Vector.MultiplyAddEstimate(a[i], b[i], sum);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes InverseOrZero(Lanes value) =>
        Vector.ConditionalSelect(Vector.Equals(value, Lanes.Zero), Lanes.Zero, Lanes.One / value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> RootRow(int row) => _root.Slice(row * _size, row + 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> WorkRow(int row) => _workMatrix.Slice(row * _size, _size);

    /// <summary>Moves the mean, and leaves the slope times the root in the work matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Carry(LinearModel motion)
    {
        Span<Lanes> offsets = _workVector;
        for (int k = 0; k < _size; k++)
        {
            offsets[k] = _mean[k] - new Lanes(motion.Point[k]);
        }

        _workMatrix.Clear();
        for (int i = 0; i < _size; i++)
        {
            ReadOnlySpan<double> slope = motion.Slope.Row(i);
            Lanes moved = Lanes.Zero;
            for (int k = 0; k < slope.Length; k++)
            {
                if (slope[k] != 0)
                {
                    moved += slope[k] * offsets[k];
                    AddScaled(WorkRow(i), new(slope[k]), RootRow(k));
                }
            }

            _mean[i] = new Lanes(motion.Value[i]) + moved;
        }
    }

    /// <summary>Puts the noise's covariance in the root's place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumNoise(ReadOnlySpan<Matrix> sources, ReadOnlySpan<Lanes> strengths)
    {
        _root.Clear();
        for (int source = 0; source < sources.Length; source++)
        {
            Lanes strength = strengths[source];
            for (int i = 0; strength != Lanes.Zero && i < sources[source].Rows; i++)
            {
                ReadOnlySpan<double> row = sources[source].Row(i);
                Span<Lanes> sum = RootRow(i);
                for (int j = 0; j < sum.Length; j++)
                {
                    sum[j] = Vector.MultiplyAddEstimate(strength, new(row[j]), sum[j]);
                }
            }
        }
    }

    /// <summary>As <see cref="Matrix.Cholesky"/>, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Cholesky()
    {
        for (int j = 0; j < _size; j++)
        {
            Span<Lanes> pivot = RootRow(j);
            Lanes rest = pivot[j] - Dot(pivot[..j], pivot);
            Vector<long> isSingular = Vector.LessThanOrEqual(rest, Kernels.SingularPivot * pivot[j]);
            pivot[j] = Vector.ConditionalSelect(isSingular, Lanes.Zero, Vector.SquareRoot(rest));
            Lanes inverse = InverseOrZero(pivot[j]);
            for (int i = j + 1; i < _size; i++)
            {
                Span<Lanes> row = RootRow(i);
                row[j] = (row[j] - Dot(pivot[..j], row)) * inverse;
            }
        }
    }

    /// <summary>
    /// Makes the root that of its own covariance plus the work matrix's. Being triangular already, it gives only one
    /// column to each Householder reflection.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AbsorbCarriedRoot()
    {
        for (int j = 0; j < _size; j++)
        {
            Span<Lanes> pivot = WorkRow(j);
            Lanes lead = _root[j * _size + j];
            Lanes length = Vector.SquareRoot(lead * lead + Dot(pivot, pivot));
            Lanes perLength = InverseOrZero(length);
            Lanes perReflector = InverseOrZero(lead + length);
            _root[j * _size + j] = length;
            for (int i = j + 1; i < _size; i++)
            {
                Span<Lanes> row = WorkRow(i);
                ref Lanes entry = ref _root[i * _size + j];
                Lanes reflected = (lead * entry + Dot(pivot, row)) * perLength;
                AddScaled(row, -(entry + reflected) * perReflector, pivot);
                entry = reflected;
            }
        }
    }
}
