using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Conjunctions;

/// <summary>Every object at one node of the search, in single precision. An absent object has NaN.</summary>
internal sealed class NodePositions(int length)
{
    public int Index { get; set; } = int.MinValue;

    public float[] X { get; } = new float[length];

    public float[] Y { get; } = new float[length];

    public float[] Z { get; } = new float[length];

    public float[] Radius { get; } = new float[length];

    /// <summary>
    /// How far, in metres, the positions at this node and its neighbours are from obeying central gravity. It bounds
    /// all else that moves the object: oblateness, drag, a burn.
    /// </summary>
    public float[] Unexplained { get; } = new float[length];

    /// <summary>The size of the radius's second difference, in metres.</summary>
    public float[] RadialBend { get; } = new float[length];

    public Vector3d this[int index] => new(X[index], Y[index], Z[index]);
}

/// <summary>Propagates a catalogue to evenly spaced nodes, for one thread. It keeps the last four.</summary>
internal sealed class NodeSampler(NodeSampler.Catalogue catalogue) : IDisposable
{
    /// <summary>
    /// The seconds between nodes. Longer slices have too many pairs, and shorter ones too many nodes.
    /// </summary>
    public const double Spacing = 120;

    /// <summary>
    /// A deep-space element set is worked out at every so many nodes, and between them only where a cubic would not do.
    /// </summary>
    private const int LongestStride = 8;

    /// <summary>
    /// A cubic across this share of r / v, which is 6° of a circular orbit, is good to some tens of metres.
    /// </summary>
    private const double CubicReach = 0.11;

    /// <summary>
    /// A table of states is read for so many nodes at a time, while it is in the processor's cache. One such run
    /// serves one task of a <see cref="Screen"/>.
    /// </summary>
    private const int Run = 63;

    private readonly NodePositions[] _ring =
    [
        .. Enumerable.Range(0, 4).Select(_ => new NodePositions(catalogue.PaddedLength)),
    ];
    private readonly Stride[] _strides = new Stride[catalogue.DeepSpace.Length];

    /// <summary>The objects that are not element sets, node by node through a run.</summary>
    private readonly Vector3[] _run = ArrayPool<Vector3>.Shared.Rent(
        Run * (catalogue.Objects.Length - catalogue.FirstOther)
    );
    private int _runStart = int.MinValue;

    /// <summary>The two nodes that bound a slice. Slices cost least in their order.</summary>
    public (NodePositions Start, NodePositions End) Slice(int slice)
    {
        bool follows = _ring[(slice + 1) & 3].Index == slice + 1 && _ring[(slice - 1) & 3].Index == slice - 1;
        if (!follows)
        {
            Differentiate(Sample(slice - 1), Sample(slice), Sample(slice + 1));
        }

        Differentiate(_ring[slice & 3], _ring[(slice + 1) & 3], Sample(slice + 2));
        return (_ring[slice & 3], _ring[(slice + 1) & 3]);
    }

    public void Dispose() => ArrayPool<Vector3>.Shared.Return(_run);

    /// <summary>The residual of Numerov's formula, x₋ − 2x + x₊ = h² (a₋ + 10a + a₊) / 12, with a = −μx / r³.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void Differentiate(NodePositions before, NodePositions node, NodePositions after)
    {
        var pull = new Vector<float>((float)(Constants.EarthMu * Spacing * Spacing / 12));
        for (int i = 0; i < node.X.Length; i += Vector<float>.Count)
        {
            var r0 = new Vector<float>(before.Radius, i);
            var r1 = new Vector<float>(node.Radius, i);
            var r2 = new Vector<float>(after.Radius, i);
            Vector<float> w0 = Vector<float>.One + pull / (r0 * r0 * r0);
            Vector<float> w1 = 10 * pull / (r1 * r1 * r1) - 2 * Vector<float>.One;
            Vector<float> w2 = Vector<float>.One + pull / (r2 * r2 * r2);
            Vector<float> x = w0 * Load(before.X, i) + w1 * Load(node.X, i) + w2 * Load(after.X, i);
            Vector<float> y = w0 * Load(before.Y, i) + w1 * Load(node.Y, i) + w2 * Load(after.Y, i);
            Vector<float> z = w0 * Load(before.Z, i) + w1 * Load(node.Z, i) + w2 * Load(after.Z, i);
            Vector.SquareRoot(x * x + y * y + z * z).CopyTo(node.Unexplained, i);
            Vector.Abs(r0 - 2 * r1 + r2).CopyTo(node.RadialBend, i);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Vector<float> Load(float[] values, int index) => new(values, index);

    private static void Put(NodePositions node, int index, Vector3d? position)
    {
        Vector3d known = position ?? StateTable.Nowhere;
        node.X[index] = (float)known.X;
        node.Y[index] = (float)known.Y;
        node.Z[index] = (float)known.Z;
    }

    /// <summary>Hermite's cubic, at a share of the way from one state to another.</summary>
    private static Vector3d Between(in State<Teme> start, in State<Teme> end, double s) =>
        start.Position
        + s * s * (3 - 2 * s) * (end.Position - start.Position)
        + (end.Epoch - start.Epoch) * s * (1 - s) * ((1 - s) * start.Velocity - s * end.Velocity);

    [MethodImpl(Jit.Kernel)]
    private NodePositions Sample(int index)
    {
        NodePositions node = _ring[index & 3];
        node.Index = index;
        Epoch time = catalogue.Start + index * Spacing;
        Rotation fromTeme = Teme.Axes(time, catalogue.Earth).Inverse();
        catalogue.NearEarth.Positions(time, fromTeme, node.X, node.Y, node.Z);
        SampleDeepSpace(node, fromTeme);
        SampleOthers(node);
        for (int i = 0; i < node.X.Length; i += Vector<float>.Count)
        {
            var (x, y, z) = (Load(node.X, i), Load(node.Y, i), Load(node.Z, i));
            Vector.SquareRoot(x * x + y * y + z * z).CopyTo(node.Radius, i);
        }

        return node;
    }

    [MethodImpl(Jit.Kernel)]
    private void SampleOthers(NodePositions node)
    {
        int first = catalogue.FirstOther;
        int count = catalogue.Objects.Length - first;
        if (node.Index < _runStart || node.Index >= _runStart + Run)
        {
            _runStart = node.Index;
            var run = new NodeRun(catalogue.Start + node.Index * Spacing, Spacing, Run);
            Span<Vector3> positions = stackalloc Vector3[Run];
            for (int i = 0; i < count; i++)
            {
                catalogue.Objects[first + i].Positions(run, positions);
                for (int k = 0; k < Run; k++)
                {
                    _run[k * count + i] = positions[k];
                }
            }
        }

        ReadOnlySpan<Vector3> row = _run.AsSpan((node.Index - _runStart) * count, count);
        for (int i = 0; i < count; i++)
        {
            node.X[first + i] = row[i].X;
            node.Y[first + i] = row[i].Y;
            node.Z[first + i] = row[i].Z;
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void SampleDeepSpace(NodePositions node, in Rotation fromTeme)
    {
        int first = catalogue.FirstOther - catalogue.DeepSpace.Length;
        for (int i = 0; i < _strides.Length; i++)
        {
            ref Stride stride = ref _strides[i];
            if (node.Index < stride.First || node.Index >= stride.First + stride.Nodes)
            {
                stride = StrideAt(catalogue.DeepSpace[i], node.Index, stride);
            }

            Vector3d? position = stride is { Start: { } start, End: { } end }
                ? Between(start, end, (double)(node.Index - stride.First) / stride.Nodes)
                : stride.Start?.Position;
            Put(node, first + i, position is { } teme ? fromTeme * teme : null);
        }
    }

    /// <summary>
    /// The longest stride round a node that a cubic can span. Strides are halved from fixed nodes, so a position does
    /// not depend on where a thread began.
    /// </summary>
    private Stride StrideAt(Sgp4 theory, int index, in Stride last)
    {
        // The stride before has already found that no longer one begins where it ends.
        bool follows = last.Nodes > 0 && index == last.First + last.Nodes;
        int nodes = follows ? 1 << BitOperations.TrailingZeroCount(index | LongestStride) : LongestStride;
        for (State<Teme>? start = last.End; ; nodes /= 2)
        {
            int first = index & -nodes;
            start = follows ? start : theory.At(catalogue.Start + first * Spacing);
            if (nodes == 1 || Spans(start, nodes))
            {
                State<Teme>? end = theory.At(catalogue.Start + (first + nodes) * Spacing);
                if (nodes == 1 || end is not null)
                {
                    return new(first, nodes, start, end);
                }
            }
        }

        static bool Spans(State<Teme>? from, int nodes) =>
            from is { } state && nodes * Spacing < CubicReach * StateTable.TimeScale(state);
    }

    /// <summary>A run of nodes, with the states at its first and just past its last.</summary>
    private readonly record struct Stride(int First, int Nodes, State<Teme>? Start, State<Teme>? End);

    /// <summary>
    /// The objects in the order of the nodes: near-Earth element sets, deep-space ones, and the rest.
    /// </summary>
    internal sealed class Catalogue
    {
        public Catalogue(IReadOnlyList<ScreenedObject> objects, Epoch start)
        {
            ElementSetObject[] sets = [.. objects.OfType<ElementSetObject>()];

            // Lanes solve Kepler's equation together, so like eccentricities go together.
            ElementSetObject[] near =
            [
                .. sets.Where(set => !set.Theory.IsDeepSpace).OrderBy(set => set.Theory.Elements.Eccentricity),
            ];
            ElementSetObject[] deep = [.. sets.Where(set => set.Theory.IsDeepSpace)];
            Objects = [.. near, .. deep, .. objects.Where(body => body is not ElementSetObject)];
            NearEarth = new([.. near.Select(set => set.Theory)], start);
            DeepSpace = [.. deep.Select(set => set.Theory)];
            FirstOther = sets.Length;
            Earth = sets.FirstOrDefault()?.Earth ?? Earth.Nominal;
            Start = start;
            PaddedLength = ((Objects.Length + Sgp4Lanes.Padding) / Vector<float>.Count + 1) * Vector<float>.Count;
        }

        public ScreenedObject[] Objects { get; }

        public Sgp4Lanes NearEarth { get; }

        public Sgp4[] DeepSpace { get; }

        public int FirstOther { get; }

        public Earth Earth { get; }

        /// <summary>The time of node zero.</summary>
        public Epoch Start { get; }

        public int PaddedLength { get; }
    }
}
