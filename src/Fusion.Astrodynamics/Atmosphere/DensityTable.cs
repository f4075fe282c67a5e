using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fusion.Astrodynamics;

/// <summary>
/// NRLMSISE-00 as a table of log density over time, latitude, local time and height, within 1 % of the model from 130
/// km up.
/// Cells are filled as they are first asked for and shared by every object. A cell's value depends on its place alone,
/// so neither races between threads nor the eviction of old hours can change a result.
/// </summary>
public sealed class DensityTable(SpaceWeather weather) : IAtmosphere
{
    /// <summary>The grid: 3° of latitude by 6° of local time, and heights from 90 to some 3,400 km.</summary>
    private const int Latitudes = 61;
    private const int LocalTimes = 60;
    private const int Levels = 84;

    /// <summary>A slice at the start, the middle and the end of each three hours.</summary>
    private const int KnotsPerInterval = 3;

    /// <summary>A slice asked less often than this between two sweeps is cheap to fill again.</summary>
    private const int FewUses = 2000;

    /// <summary>One asked this often is worth keeping, however busy the others are.</summary>
    private const int ManyUses = 100_000;

    /// <summary>Two days of slices after the busiest are kept too, since forecasts come back to them.</summary>
    private const int KeptAhead = 2 * 8 * KnotsPerInterval;

    /// <summary>Uses are counted in one cell of so many, since cores that write to a slice cannot share it.</summary>
    private const int CountedCells = 32;
    private const int SweepMilliseconds = 5000;
    private const double LatitudeStep = Math.PI / (Latitudes - 1);
    private const double LocalTimeStep = Math.Tau / LocalTimes;
    private const double Interval = 10800;

    // Levels are even in ln(height − 80 km), which is finest where the profile bends most.
    private const double Origin = 80e3;
    private const double FirstOffset = 10e3;
    private const double LevelStep = 0.07;

    /// <summary>
    /// Sixteen days of slices. The indices step every three hours, so each interval has knots of its own at both ends.
    /// </summary>
    private const int Slices = 16 * 8 * KnotsPerInterval;

    private static readonly double[] Heights =
    [
        .. Enumerable.Range(0, Levels).Select(level => Origin + FirstOffset * Math.Exp(level * LevelStep)),
    ];

    private readonly Slice?[] _slices = new Slice?[Slices];
    private long _nextSweep;

    public SpaceWeather Weather { get; } = weather;

    public Air At(Epoch epoch, Geodetic place)
    {
        CalendarTime utc = epoch.In(TimeScale.Utc);
        double second = Math.Min(utc.SecondOfDay, Constants.Day - 1e-6);
        var (interval, within) = Cell(second / Interval, 7);
        var (knot, later) = Cell(within * (KnotsPerInterval - 1), KnotsPerInterval - 2);
        var (row, north) = Cell((place.Latitude + Math.PI / 2) / LatitudeStep, Latitudes - 2);
        var (column, east) = Cell(
            Angles.Positive(place.Longitude + Math.Tau * second / Constants.Day) / LocalTimeStep,
            LocalTimes - 1
        );
        double height = (Math.Clamp(place.Altitude, Heights[1], Heights[Levels - 2]) - Origin) / FirstOffset;
        var (level, u) = Cell(Math.Log(height) / LevelStep - 1, Levels - 4);

        int key = (utc.ModifiedJulianDay * 8 + interval) * KnotsPerInterval + knot;
        Slice before = SliceAt(key);
        Slice after = SliceAt(key + 1);
        if ((row + column) % CountedCells == 0)
        {
            before.Uses += CountedCells;
            after.Uses += CountedCells;
        }

        Vector128<float> y = Blend(
            before.Around(row, column, level, north, east),
            after.Around(row, column, level, north, east),
            later
        );

        // The Catmull–Rom cubic through four levels, whose slope is continuous. Off either end the last slope goes on.
        double c1 = 0.5 * (y[2] - y[0]);
        double c3 = 0.5 * (y[3] - y[0]) + 1.5 * (y[1] - y[2]);
        double c2 = y[2] - y[1] - c1 - c3;
        double slope = (c1 + u * (2 * c2 + 3 * u * c3)) / (LevelStep * height * FirstOffset);
        return new(
            y[1]
                + u * (c1 + u * (c2 + u * c3))
                + slope * (Math.Max(place.Altitude, Origin) - Origin - height * FirstOffset),
            slope
        );
    }

    private static (int Index, double Share) Cell(double position, int last)
    {
        int index = Math.Clamp((int)position, 0, last);
        return (index, position - index);
    }

    [MethodImpl(Jit.Inline)]
    private static Vector128<float> Blend(Vector128<float> a, Vector128<float> b, double share) =>
        a + (b - a) * (float)share;

    private Slice SliceAt(int key) => _slices[key % Slices] is { } known && known.Key == key ? known : NewSlice(key);

    private Slice NewSlice(int key)
    {
        LetGoOfIdleSlices();
        var (intervals, knot) = Math.DivRem(key, KnotsPerInterval);
        var (day, interval) = Math.DivRem(intervals, 8);
        SolarIndices indices = Weather.At(day, interval);

        // Where the indices do not step, an interval begins with the values with which the last one ended.
        bool goesOn = knot == 0 && interval > 0 && indices == Weather.At(day, interval - 1);
        if (goesOn)
        {
            return _slices[key % Slices] = SliceAt(key - 1).As(key);
        }

        double second = (interval + knot / (KnotsPerInterval - 1.0)) * Interval;
        return _slices[key % Slices] = new Slice(
            key,
            new Nrlmsise00(new CalendarTime(day, 0).Date.DayOfYear, second, indices)
        );
    }

    /// <summary>
    /// A day of slices is up to 30 MB, and a live service moves on and seldom looks back. One that few propagations
    /// cross, or far fewer than cross the busiest, is cheap to fill again.
    /// </summary>
    private void LetGoOfIdleSlices()
    {
        if (Environment.TickCount64 < _nextSweep)
        {
            return;
        }

        _nextSweep = Environment.TickCount64 + SweepMilliseconds;
        Slice? busiest = _slices.MaxBy(slice => slice?.Uses ?? 0);
        int busy = Math.Clamp(busiest?.Uses / 4 ?? 0, FewUses, ManyUses);
        foreach (ref Slice? slot in _slices.AsSpan())
        {
            Slice? slice = slot;
            bool liesAhead = slice?.Key - busiest?.Key is > 0 and <= KeptAhead;
            slot = slice?.TakeUses() >= busy || liesAhead ? slice : null;
        }
    }

    /// <summary>
    /// Its values lie in tiles of one latitude, some local times and a band of heights. Most objects fly in two bands,
    /// which then stay in the processor's cache.
    /// </summary>
    private sealed class Slice(int key, Nrlmsise00 model, float[]?[]? tiles = null)
    {
        private const int TileColumns = 15;
        private const int TilesPerRow = LocalTimes / TileColumns;
        private const int BandLevels = 16;
        private const int Bands = Levels / BandLevels + 1;

        /// <summary>A band holds the next one's first four levels too, so that no cubic needs two bands.</summary>
        private const int HeldLevels = BandLevels + 4;

        /// <summary>Zero marks a value not yet worked out: nothing is as dense as 1 kg/m³ up there.</summary>
        private readonly float[]?[] _tiles = tiles ?? new float[]?[Bands * Latitudes * TilesPerRow];

        public int Key { get; } = key;

        /// <summary>About how often it was asked since this was last taken.</summary>
        public int Uses { get; set; }

        /// <summary>The same values under another key.</summary>
        public Slice As(int otherKey) => new(otherKey, model, _tiles);

        public int TakeUses()
        {
            int uses = Uses;
            Uses = 0;
            return uses;
        }

        [MethodImpl(Jit.Inline)]
        public Vector128<float> Around(int row, int column, int level, double north, double east)
        {
            int next = column == LocalTimes - 1 ? 0 : column + 1;
            return Blend(
                Blend(Four(row, column, level), Four(row, next, level), east),
                Blend(Four(row + 1, column, level), Four(row + 1, next, level), east),
                north
            );
        }

        [MethodImpl(Jit.Inline)]
        private static (int Tile, int Offset) Place(int row, int column, int level) =>
            (
                (level / BandLevels * Latitudes + row) * TilesPerRow + column / TileColumns,
                column % TileColumns * HeldLevels + level % BandLevels
            );

        [MethodImpl(Jit.Inline)]
        private Vector128<float> Four(int row, int column, int level)
        {
            var (tile, offset) = Place(row, column, level);
            Vector128<float> four = _tiles[tile] is { } values ? Vector128.Create(values, offset) : default;
            return Vector128.EqualsAny(four, Vector128<float>.Zero) ? Fill(row, column, level) : four;
        }

        private Vector128<float> Fill(int row, int column, int level)
        {
            var (tile, offset) = Place(row, column, level);
            float[] values = _tiles[tile] ??= new float[TileColumns * HeldLevels];
            MsisColumn profile = model.Column(row * LatitudeStep - Math.PI / 2, column * LocalTimeStep);
            for (int i = level & ~3; i <= ((level + 3) | 3); i++)
            {
                ref float value = ref values[offset + i - level];
                if (value == 0)
                {
                    value = (float)Math.Log(profile.Density(Heights[i]));
                }
            }

            return Vector128.Create(values, offset);
        }
    }
}
