using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Population;

/// <summary>Two objects in one cube.</summary>
/// <param name="Weight">
/// The share of their time that they spend at these places, against that if the eccentric anomaly ran evenly.
/// </param>
internal readonly record struct Meeting(
    int First,
    int Second,
    double FirstAnomaly,
    double SecondAnomaly,
    double Weight
);

/// <summary>
/// The cube method (Liou, Kessler, Matney and Stansbery, 2003): puts each object at a random place on its orbit, and
/// finds those that share a cube.
/// It draws the eccentric anomaly and weights the result, which spares Kepler's equation. Single precision places an
/// object to a metre.
/// </summary>
internal sealed class CubeSampler
{
    public const double Side = 50e3;

    /// <summary>
    /// A cube's number holds ten bits an axis, so objects further out than this many cubes meet nothing.
    /// </summary>
    private const int Reach = 500,
        Outside = -1;

    private float[] _major = [];
    private float[] _minor = [];
    private float[] _eccentricity = [];
    private float[] _cos = [];
    private float[] _sin = [];
    private float[] _node = [];
    private float[] _nodeRate = [];
    private float[] _perigee = [];
    private float[] _perigeeRate = [];
    private float[] _anomaly = [];
    private int[] _cubes = [];
    private int[] _next = [];
    private int[] _heads = [];
    private int _count;

    /// <summary>Takes the orbits as they are now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<Orbiter> objects)
    {
        _count = objects.Length;
        if (_cubes.Length < _count + Vector<float>.Count)
        {
            int size = (int)BitOperations.RoundUpToPowerOf2((uint)_count + 64);
            _major = new float[size];
            _minor = new float[size];
            _eccentricity = new float[size];
            _cos = new float[size];
            _sin = new float[size];
            _node = new float[size];
            _nodeRate = new float[size];
            _perigee = new float[size];
            _perigeeRate = new float[size];
            _anomaly = new float[size];
            _cubes = new int[size];
            _next = new int[size];
            _heads = new int[4 * size];
        }

        for (int i = 0; i < _count; i++)
        {
            ref readonly Orbiter o = ref objects[i];
            _major[i] = (float)(o.A / Side);
            _minor[i] = (float)(o.A / Side * Math.Sqrt(1 - o.E * o.E));
            _eccentricity[i] = (float)o.E;
            _cos[i] = (float)o.CosInclination;
            _sin[i] = (float)Math.Sqrt(1 - o.CosInclination * o.CosInclination);
            _node[i] = (float)o.Node;
            _nodeRate[i] = (float)o.NodeRate;
            _perigee[i] = (float)o.Perigee;
            _perigeeRate[i] = (float)o.PerigeeRate;
        }
    }

    /// <summary>The meetings some seconds after <see cref="Load"/>.</summary>
    /// <param name="salt">A fresh random number, from which every object's anomaly follows.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(double seconds, uint salt, List<Meeting> meetings)
    {
        Place((float)seconds, salt);
        meetings.Clear();
        Array.Clear(_heads);
        int shift = 32 - BitOperations.Log2((uint)_heads.Length);
        for (int i = 0; i < _count; i++)
        {
            if (_cubes[i] == Outside)
            {
                continue;
            }

            // Chains count from 1, so that a cleared table is empty.
            ref int head = ref _heads[(uint)_cubes[i] * 0x9E3779B1 >> shift];
            for (int j = head - 1; j >= 0; j = _next[j] - 1)
            {
                if (_cubes[j] == _cubes[i])
                {
                    meetings.Add(
                        new(
                            j,
                            i,
                            _anomaly[j],
                            _anomaly[i],
                            (1 - _eccentricity[j] * Math.Cos(_anomaly[j]))
                                * (1 - _eccentricity[i] * Math.Cos(_anomaly[i]))
                        )
                    );
                }
            }

            _next[i] = head;
            head = i + 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(float seconds, uint salt)
    {
        for (int i = 0; i < _count; i += Vector<float>.Count)
        {
            // Murmur3's finaliser of the object's number: the same draws whatever the lane width.
            Vector<uint> bits = Vector.CreateSequence((uint)i, 1u) * 0x9E3779B1 ^ new Vector<uint>(salt);
            bits = (bits ^ bits >>> 16) * 0x85EBCA6B;
            bits = (bits ^ bits >>> 13) * 0xC2B2AE35;
            Vector<float> anomaly =
                Vector.ConvertToSingle(Vector.AsVectorInt32(bits ^ bits >>> 16)) * (MathF.PI / int.MaxValue);
            var (sinE, cosE) = Vector.SinCos(anomaly);
            var (sinW, cosW) = Vector.SinCos(
                new Vector<float>(_perigee, i) + new Vector<float>(_perigeeRate, i) * seconds
            );
            var (sinN, cosN) = Vector.SinCos(new Vector<float>(_node, i) + new Vector<float>(_nodeRate, i) * seconds);
            Vector<float> p = new Vector<float>(_major, i) * (cosE - new Vector<float>(_eccentricity, i));
            Vector<float> q = new Vector<float>(_minor, i) * sinE;
            Vector<float> along = p * cosW - q * sinW;
            Vector<float> across = p * sinW + q * cosW;
            Vector<float> level = across * new Vector<float>(_cos, i);
            Vector<int> cube =
                Cell(along * cosN - level * sinN) << 20
                | Cell(along * sinN + level * cosN) << 10
                | Cell(across * new Vector<float>(_sin, i));
            Vector
                .ConditionalSelect(
                    Vector.LessThan(p * p + q * q, new Vector<float>(Reach * Reach)),
                    cube,
                    new Vector<int>(Outside)
                )
                .CopyTo(_cubes, i);
            anomaly.CopyTo(_anomaly, i);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector<int> Cell(Vector<float> coordinate) =>
            Vector.ConvertToInt32Native(coordinate + new Vector<float>(512));
    }
}
