using System.Collections.Concurrent;

namespace Fusion.Tracking;

/// <summary>
/// NRLMSISE-00 on a coarse grid that turns with the Sun, once a day with that day's mean Ap. It serves drag that is
/// averaged over an orbit, for months, where <see cref="DensityTable"/> would be filled anew every 90 minutes.
/// </summary>
internal sealed class DailyAtmosphere(SpaceWeather weather)
{
    /// <summary>The grid: 30° of latitude by 2 hours of local time, and heights from 100 to some 2,600 km.</summary>
    private const int Latitudes = 7;

    private const int LocalTimes = 12;
    private const int Levels = 45;

    /// <summary>Levels are even in ln(height − 80 km), which is finest where the profile bends most.</summary>
    private const double Origin = 80e3;

    private const double FirstOffset = 20e3;
    private const double LevelStep = 0.11;

    private readonly ConcurrentDictionary<int, Slice> _days = [];

    public SolarIndices IndicesOn(Epoch time) => weather.At(time) with { History = null };

    public Slice On(Epoch time) => _days.GetOrAdd(time.In(TimeScale.Utc).ModifiedJulianDay, day =>
        {
            Epoch noon = Epoch.StartOfUtcDay(day) + Constants.Day / 2;
            return new(new Nrlmsise00(noon, IndicesOn(noon)));
        });

    /// <summary>One day. A column's values depend on its place alone, so a race to fill it changes nothing.</summary>
    internal sealed class Slice(Nrlmsise00 model)
    {
        private readonly float[]?[] _columns = new float[]?[Latitudes * LocalTimes];

        /// <summary>Beyond the highest and lowest levels the last slope goes on.</summary>
        public double LogDensity(SunFixed place)
        {
            var (row, north) = Cell((place.Latitude / Math.PI + 0.5) * (Latitudes - 1), Latitudes - 2);
            var (column, east) = Cell(place.LocalTime / Math.Tau * LocalTimes, LocalTimes - 1);
            double offset = Math.Max(place.Altitude - Origin, FirstOffset / 2);
            var (level, up) = Cell(Math.Log(offset / FirstOffset) / LevelStep, Levels - 2);
            return double.Lerp(Along(row), Along(row + 1), north);

            double Along(int latitude) =>
                double.Lerp(At(latitude, column), At(latitude, (column + 1) % LocalTimes), east);

            double At(int latitude, int localTime)
            {
                float[] values = _columns[latitude * LocalTimes + localTime] ??= Fill(latitude, localTime);
                return double.Lerp(values[level], values[level + 1], up);
            }
        }

        private static (int Index, double Share) Cell(double position, int last)
        {
            int index = Math.Clamp((int)position, 0, last);
            return (index, position - index);
        }

        private float[] Fill(int latitude, int localTime)
        {
            MsisColumn profile = model.Column(
                (latitude / (Latitudes - 1.0) - 0.5) * Math.PI,
                Math.Tau * localTime / LocalTimes
            );
            float[] values = new float[Levels];
            for (int level = 0; level < Levels; level++)
            {
                values[level] = (float)Math.Log(profile.Density(Origin + FirstOffset * Math.Exp(level * LevelStep)));
            }

            return values;
        }
    }
}
