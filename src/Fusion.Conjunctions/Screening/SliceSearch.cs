using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Conjunctions;

/// <summary>
/// Searches slices of time, for one thread. In a slice each object is a chord between two nodes, with a bound on how
/// far it strays. The chords are sorted into shells of height, and within a shell along x, so that each meets only a
/// short run of others. That run is tested in SIMD lanes, and the few pairs that pass go to the true propagators.
/// </summary>
internal sealed class SliceSearch : IDisposable
{
    private const float Spacing = (float)NodeSampler.Spacing;

    /// <summary>A path sags from its chord by at most g h² / 8, in metres.</summary>
    private const float Sag = 9.9f * Spacing * Spacing / 8;

    /// <summary>
    /// The same for one path relative to another, for each metre between them: the gradient of gravity is at most
    /// 2μ / R³ = 3.1e-6 / s².
    /// </summary>
    private const float TidalSag = 3.3e-6f * Spacing * Spacing / 8;

    /// <summary>What is left of that once gravity's own bend has been put in.</summary>
    private const double TidalRemainder = 5e-4;

    /// <summary>In metres: rounding to single precision, and the interpolation of distant element sets.</summary>
    private const float LeastStray = 150;

    /// <summary>
    /// In metres, for a slice near which an object's path begins or ends, so that its stray is not known.
    /// </summary>
    private const float UnknownStray = 20e3f;

    /// <summary>Shells are even up to this radius, in metres. Beyond it they are even in 1 / r.</summary>
    private const float CrowdedRadius = 8.4e6f;

    private const float Floor = 6.3e6f;
    private const int OuterShells = 40;

    /// <summary>In metres. With thinner shells most objects would be in several.</summary>
    private const double ThinnestShell = 25e3;

    /// <summary>A shell has one bucket along x for so many objects of the catalogue.</summary>
    private const int ObjectsPerBucket = 150;

    private readonly Screen _screen;
    private readonly ScreenedObject[] _objects;
    private readonly NodeSampler _sampler;
    private readonly bool[] _isPrimary;
    private readonly Chord[] _chords;
    private readonly float _shellsPerMetre;
    private readonly float _innerShells;
    private readonly int _buckets;

    /// <summary>By shell: what turns x into a bucket.</summary>
    private readonly float[] _bucketsPerMetre;

    private readonly bool[] _shellIsWanted;

    /// <summary>By shell and bucket. Once the chords are placed, it holds where each cell ends.</summary>
    private readonly int[] _cells;

    private Sorted _sorted = new(0);

    public SliceSearch(Screen screen, NodeSampler.Catalogue catalogue)
    {
        _screen = screen;
        _objects = catalogue.Objects;
        _sampler = new(catalogue);
        _isPrimary = [.. _objects.Select(body => screen.IsPrimary?.Invoke(body) ?? true)];
        _chords = new Chord[_objects.Length];
        _shellsPerMetre = (float)(1 / Math.Max(ThinnestShell, 2 * screen.Within));
        _innerShells = (CrowdedRadius - Floor) * _shellsPerMetre;
        _buckets = 1 + _objects.Length / ObjectsPerBucket;
        _bucketsPerMetre = [.. Enumerable.Range(0, (int)_innerShells + OuterShells + 2).Select(BucketsPerMetre)];
        _shellIsWanted = new bool[_bucketsPerMetre.Length];
        _cells = new int[_bucketsPerMetre.Length * _buckets];
    }

    public List<Approach> Found { get; } = [];

    /// <summary>For each pair that stays together, the slice in which it seems closest.</summary>
    public Dictionary<(int First, int Second), (double Distance, int Slice)> SlowPairs { get; } = [];

    /// <summary>The objects that have no path at some time in the window.</summary>
    public HashSet<int> Absent { get; } = [];

    /// <summary>The search gives up once it has found this many.</summary>
    public double MostFound { get; init; } = double.PositiveInfinity;

    public void Search(int slice)
    {
        MakeChords(slice);
        int count = Sort();
        Sweep(count, slice);
    }

    /// <summary>What it found can still be read.</summary>
    public void Dispose() => _sampler.Dispose();

    private static Vector3d Gravity(Vector3d position)
    {
        double squared = position.Dot(position);
        return -Constants.EarthMu / (squared * Math.Sqrt(squared)) * position;
    }

    /// <summary>The share of a chord at which it is nearest the origin.</summary>
    private static double Nearest(Vector3d start, Vector3d chord) =>
        Math.Clamp(-start.Dot(chord) / (chord.Dot(chord) + 1e-9), 0, 1);

    /// <summary>How far gravity puts a path from its chord, at a share of the slice.</summary>
    private static Vector3d Bend(Vector3d start, Vector3d end, double s) =>
        -Spacing * Spacing / 6 * s * (1 - s) * ((2 - s) * Gravity(start) + (1 + s) * Gravity(end));

    private static Vector3d Wide(Vector3 v) => new(v.X, v.Y, v.Z);

    private float BucketsPerMetre(int shell)
    {
        float outer = Math.Min(shell + 1 - _innerShells, OuterShells - 1) / OuterShells;
        return _buckets / (2 * CrowdedRadius / (1 - Math.Max(outer, 0)));
    }

    [MethodImpl(Jit.Inline)]
    private int Shell(float radius) =>
        float.ConvertToIntegerNative<int>(
            radius < CrowdedRadius
                ? float.MaxNative(radius - Floor, 0) * _shellsPerMetre
                : _innerShells + OuterShells * (1 - CrowdedRadius / radius)
        );

    [MethodImpl(Jit.Inline)]
    private int Cell(int shell, float x)
    {
        float bucket = x * _bucketsPerMetre[shell] + 0.5f * _buckets;
        return shell * _buckets + float.ConvertToIntegerNative<int>(float.ClampNative(bucket, 0, _buckets - 1));
    }

    [MethodImpl(Jit.Kernel)]
    private void MakeChords(int slice)
    {
        var (start, end) = _sampler.Slice(slice);
        float half = (float)_screen.Within / 2;
        Array.Fill(_shellIsWanted, _screen.IsPrimary is null);
        for (int i = 0; i < _chords.Length; i++)
        {
            ref Chord chord = ref _chords[i];
            chord.Start = new(start.X[i], start.Y[i], start.Z[i]);
            chord.End = new(end.X[i], end.Y[i], end.Z[i]);

            // A burn in mid-slice moves a path from its chord by half of either node's residual.
            chord.Stray = LeastStray + (start.Unexplained[i] + end.Unexplained[i]) / 2;
            float bend = (start.RadialBend[i] + end.RadialBend[i]) / 4;
            float startRadius = start.Radius[i];
            float endRadius = end.Radius[i];
            if (!float.IsFinite(chord.Stray))
            {
                if (!Complete(ref chord, i, slice))
                {
                    chord.LowShell = 1;
                    chord.HighShell = 0;
                    continue;
                }

                chord.Stray = UnknownStray;
                bend = Sag;
                startRadius = chord.Start.Length();
                endRadius = chord.End.Length();
            }

            float reach = half + chord.Stray;
            chord.LowShell = Shell(float.MinNative(startRadius, endRadius) - bend - reach);
            chord.HighShell = Shell(float.MaxNative(startRadius, endRadius) + bend + reach);
            chord.LowX = float.MinNative(chord.Start.X, chord.End.X) - Sag - reach;
            if (_screen.IsPrimary is not null && _isPrimary[i])
            {
                _shellIsWanted.AsSpan(chord.LowShell..(chord.HighShell + 1)).Fill(true);
            }
        }
    }

    /// <summary>Gives a path that begins or ends inside the slice its other end, by Keplerian motion.</summary>
    /// <returns>False if the object is absent at both ends.</returns>
    private bool Complete(ref Chord chord, int index, int slice)
    {
        bool hasStart = float.IsFinite(chord.Start.X);
        bool hasEnd = float.IsFinite(chord.End.X);
        Epoch start = _screen.From + slice * NodeSampler.Spacing;
        if (hasStart && hasEnd)
        {
            return true;
        }

        if (!hasStart || _objects[index].At(Epoch.Min(start + Spacing, _screen.To)) is null)
        {
            Absent.Add(index);
        }

        if (hasStart == hasEnd || _objects[index].At(hasStart ? start : start + Spacing) is not { } known)
        {
            return false;
        }

        double seconds = hasStart ? Spacing : -Spacing;
        Vector3d other = known.Position + seconds * known.Velocity;
        other += seconds * seconds / 2 * Gravity(known.Position + seconds / 3 * known.Velocity);
        (hasStart ? ref chord.End : ref chord.Start) = new((float)other.X, (float)other.Y, (float)other.Z);
        return true;
    }

    /// <summary>A counting sort by shell and lowest x. A chord is placed in every shell that it touches.</summary>
    [MethodImpl(Jit.Kernel)]
    private int Sort()
    {
        int[] cells = _cells;
        Array.Clear(cells);
        foreach (ref Chord chord in _chords.AsSpan())
        {
            for (int shell = chord.LowShell; shell <= chord.HighShell; shell++)
            {
                cells[Cell(shell, chord.LowX)] += _shellIsWanted[shell] ? 1 : 0;
            }
        }

        int count = 0;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            (cells[cell], count) = (count, count + cells[cell]);
        }

        _sorted = _sorted.Object.Length < count + Vector<float>.Count ? new(2 * count + Vector<float>.Count) : _sorted;
        Sorted sorted = _sorted;
        float half = (float)_screen.Within / 2;
        for (int i = 0; i < _chords.Length; i++)
        {
            ref Chord chord = ref _chords[i];
            Vector3 step = chord.End - chord.Start;
            float highX = chord.Start.X + chord.End.X - chord.LowX;
            float reach = half + chord.Stray;
            reach += TidalSag * (reach + step.Length());
            for (int shell = chord.LowShell; shell <= chord.HighShell; shell++)
            {
                if (_shellIsWanted[shell])
                {
                    int at = cells[Cell(shell, chord.LowX)]++;
                    sorted.Object[at] = i;
                    sorted.LastCell[at] = Cell(shell, highX);
                    sorted.X[at] = chord.Start.X;
                    sorted.Y[at] = chord.Start.Y;
                    sorted.Z[at] = chord.Start.Z;
                    sorted.StepX[at] = step.X;
                    sorted.StepY[at] = step.Y;
                    sorted.StepZ[at] = step.Z;
                    sorted.Reach[at] = reach;
                }
            }
        }

        return count;
    }

    /// <summary>Tests each chord against the later ones of its shell that begin before it ends in x.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Sweep(int count, int slice)
    {
        Sorted sorted = _sorted;
        var (xs, ys, zs) = (sorted.X, sorted.Y, sorted.Z);
        var (stepXs, stepYs, stepZs) = (sorted.StepX, sorted.StepY, sorted.StepZ);
        float[] reaches = sorted.Reach;
        int nextPrimary = 0;
        for (int i = 0; i < count && Found.Count <= MostFound; i++)
        {
            while (nextPrimary < count && (nextPrimary < i || !_isPrimary[sorted.Object[nextPrimary]]))
            {
                nextPrimary++;
            }

            // One that is no primary has nothing to do with those before the next primary.
            int end = _cells[sorted.LastCell[i]];
            for (int j = Math.Max(i + 1, nextPrimary); j < end; j += Vector<float>.Count)
            {
                Vector<float> x = Less(xs, j, i);
                Vector<float> y = Less(ys, j, i);
                Vector<float> z = Less(zs, j, i);
                Vector<float> stepX = Less(stepXs, j, i);
                Vector<float> stepY = Less(stepYs, j, i);
                Vector<float> stepZ = Less(stepZs, j, i);
                Vector<float> length = stepX * stepX + stepY * stepY + stepZ * stepZ + Vector<float>.One;
                Vector<float> share = -(x * stepX + y * stepY + z * stepZ) / length;
                share = Vector.ClampNative(share, Vector<float>.Zero, Vector<float>.One);
                x += share * stepX;
                y += share * stepY;
                z += share * stepZ;
                Vector<float> reach = new Vector<float>(reaches, j) + new Vector<float>(reaches[i]);
                Vector<int> near = Vector.LessThan(x * x + y * y + z * z, reach * reach);
                if (near != Vector<int>.Zero)
                {
                    Examine(i, j, Math.Min(end - j, Vector<float>.Count), near, slice);
                }
            }
        }

        [MethodImpl(Jit.Inline)]
        static Vector<float> Less(float[] values, int run, int one) =>
            new Vector<float>(values, run) - new Vector<float>(values[one]);
    }

    [MethodImpl(Jit.Kernel)]
    private void Examine(int one, int run, int lanes, Vector<int> near, int slice)
    {
        int shell = _sorted.LastCell[one] / _buckets;
        int a = _sorted.Object[one];
        for (int lane = 0; lane < lanes; lane++)
        {
            // A pair that shares several shells is taken in the lowest.
            int b = _sorted.Object[run + lane];
            bool wanted = _screen.OnlyAgainstOthers ? _isPrimary[a] != _isPrimary[b] : _isPrimary[a] || _isPrimary[b];
            if (near[lane] != 0 && wanted && shell == Math.Max(_chords[a].LowShell, _chords[b].LowShell))
            {
                ExaminePair(Math.Min(a, b), Math.Max(a, b), slice);
            }
        }
    }

    /// <summary>Bends the two chords by gravity. If they still come near, the true paths decide.</summary>
    [MethodImpl(Jit.Kernel)]
    private void ExaminePair(int a, int b, int slice)
    {
        var (startA, endA) = (Wide(_chords[a].Start), Wide(_chords[a].End));
        var (startB, endB) = (Wide(_chords[b].Start), Wide(_chords[b].End));
        Vector3d start = startB - startA;
        Vector3d step = endB - endA - start;
        double share = Nearest(start, step);
        start += Bend(startB, endB, share) - Bend(startA, endA, share);
        double distance = (start + Nearest(start, step) * step).Length;
        double error = _chords[a].Stray + _chords[b].Stray + TidalRemainder * step.Length + TidalSag * _screen.Within;
        if (distance > _screen.Within + error || _objects[a].Name == _objects[b].Name)
        {
            return;
        }

        if (step.Length < Approach.SlowSpeed * Spacing)
        {
            bool isCloser = !SlowPairs.TryGetValue((a, b), out var best) || (distance, slice).CompareTo(best) < 0;
            SlowPairs[(a, b)] = isCloser ? (distance, slice) : best;
            return;
        }

        Epoch from = _screen.From + slice * NodeSampler.Spacing;
        Approach? found = new ClosestApproach(_objects[a], _objects[b]).In(from, Epoch.Min(from + Spacing, _screen.To));
        if (found?.Miss <= _screen.Within)
        {
            Found.Add(found);
        }
    }

    /// <summary>One object in one slice. It is in no shell if it is absent.</summary>
    private struct Chord
    {
        public Vector3 Start;
        public Vector3 End;

        /// <summary>How far it may be, in metres, from where central gravity alone would put it.</summary>
        public float Stray;
        public float LowX;
        public int LowShell;
        public int HighShell;
    }

    /// <summary>The chords in sorted order, a column for each number.</summary>
    private sealed class Sorted(int capacity)
    {
        public int[] Object { get; } = new int[capacity];

        /// <summary>The cell that holds its highest x.</summary>
        public int[] LastCell { get; } = new int[capacity];

        public float[] X { get; } = new float[capacity];

        public float[] Y { get; } = new float[capacity];

        public float[] Z { get; } = new float[capacity];

        public float[] StepX { get; } = new float[capacity];

        public float[] StepY { get; } = new float[capacity];

        public float[] StepZ { get; } = new float[capacity];

        /// <summary>Two chords whose paths come close enough are within the sum of their reaches.</summary>
        public float[] Reach { get; } = new float[capacity];
    }
}
