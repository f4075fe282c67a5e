using System.Runtime.CompilerServices;

namespace Fusion.Tracking;

/// <summary>
/// The true state that an element set stands for. SGP4 has no term for the tesseral harmonics, which move a low orbit
/// by hundreds of metres each day, nor for J2² in the semi-major axis. A set is a fit over days, so it holds the mean
/// of those motions. The state wanted is the one whose numerical orbit has the same mean, and keeps the same pace.
/// </summary>
internal static class OsculatingState
{
    /// <summary>The window's edges rise over so many revolutions, so that no part of one is left over.</summary>
    private const double EdgeRevolutions = 2;

    /// <summary>In rad/s, against the stars.</summary>
    private const double EarthRate = 7.292115e-5;

    /// <summary>It costs a day's propagation, and a set is fitted again under each hypothesis.</summary>
    private static readonly ConditionalWeakTable<ElementSet, Known> Cache = [];

    /// <summary>Null if either orbit meets the ground within half a day.</summary>
    public static State<Gcrf>? Of(ElementSet elements, ForceModel forces)
    {
        if (!Cache.TryGetValue(elements, out Known? known) || !HaveSameGravity(known.Forces, forces))
        {
            known = new(forces with { Atmosphere = TrackingModel.Default.Forces.Atmosphere }, Find(elements, forces));
            Cache.AddOrUpdate(elements, known);
        }

        return known.State;
    }

    private static bool HaveSameGravity(ForceModel a, ForceModel b) =>
        a == b with { Atmosphere = a.Atmosphere, Cancel = a.Cancel };

    private static State<Gcrf>? Find(ElementSet elements, ForceModel forces)
    {
        // Drag is left out of both orbits: it is smooth, and would only part them.
        elements = elements with { BStar = 0 };
        var coordinates = new MeanElementCoordinates(elements.Epoch, Retrograde: elements.Inclination > Math.PI / 2);
        if (Excess(elements, coordinates, forces) is not { } excess)
        {
            return null;
        }

        // The mean motion is set by the pace along the orbit, which is what a set knows best.
        double[] mean = coordinates.Of(elements);
        double[] corrected = Matrix.Sum(mean, -1, excess.Mean);
        double pace = Pace(mean) - excess.Pace;
        corrected[Chart.MeanMotion] += pace - Pace(corrected);
        ElementSet start = coordinates.ToElements(corrected);
        return start.Fault() is null ? new Sgp4(start).At(start.Epoch)?.To<Gcrf>(forces.Earth) : null;

        double Pace(double[] x)
        {
            MeanOrbit rates = MeanOrbit.From(coordinates.ToElements(x)).ZonalRates();
            return (rates.M + rates.Perigee + (coordinates.Retrograde ? -rates.Node : rates.Node)) / 60;
        }
    }

    /// <summary>
    /// The numerical orbit from SGP4's state, less SGP4's own: the mean of each element, and the rate of the longitude.
    /// </summary>
    private static (double[] Mean, double Pace)? Excess(
        ElementSet elements,
        MeanElementCoordinates coordinates,
        ForceModel forces
    )
    {
        var theory = new Sgp4(elements);
        if (theory.At(elements.Epoch)?.To<Gcrf>(forces.Earth) is not { } start)
        {
            return null;
        }

        // The tesseral terms repeat with each turn of the Earth under the orbit's plane.
        double period = Math.Tau / elements.MeanMotion;
        double nodalDay = Math.Tau / (EarthRate - MeanOrbit.From(elements).ZonalRates().Node / 60);
        var window = new Window(Math.Max(nodalDay, period), EdgeRevolutions * period);
        double[] mean = new double[Chart.Orbit];
        double pace = 0;
        foreach (Epoch end in (Epoch[])[start.Epoch - window.Reach, start.Epoch + window.Reach])
        {
            Flight flight = Flight.Begin(forces, start.Epoch, new Body(start.Position, start.Velocity));
            while (flight.Time != end)
            {
                if (!flight.Step(end) || !AddStep(flight))
                {
                    return null;
                }
            }
        }

        return (mean, pace);

        bool AddStep(Flight flight)
        {
            for (int i = 0; i < Flight.PointsPerStep; i++)
            {
                var (numerical, duration, _, _) = flight.Point(i);
                if (theory.At(numerical.Epoch) is not { } analytic)
                {
                    return false;
                }

                double[] own = coordinates.Osculating(analytic);
                double[] other = Chart.Near(coordinates.Osculating(numerical.To<Teme>(forces.Earth)), own);
                double[] difference = Matrix.Sum(other, -1, own);
                double seconds = numerical.Epoch - start.Epoch;
                Matrix.AddScaled(mean, Math.Abs(duration) * window.At(seconds), difference);

                // The mean of a rate, integrated by parts.
                pace -= Math.Abs(duration) * window.Slope(seconds) * difference[Chart.Longitude];
            }

            return true;
        }
    }

    private sealed record Known(ForceModel Forces, State<Gcrf>? State);

    /// <summary>A box of unit area about zero, smoothed by a Hann window. Both lengths are in seconds.</summary>
    private readonly record struct Window(double Box, double Edge)
    {
        public double Reach => (Box + Edge) / 2;

        public double At(double seconds) => (Risen(seconds + Box / 2) - Risen(seconds - Box / 2)) / Box;

        public double Slope(double seconds) => (Hann(seconds + Box / 2) - Hann(seconds - Box / 2)) / Box;

        private double Hann(double seconds) => (1 - Math.Cos(Math.Tau * Share(seconds))) / Edge;

        private double Risen(double seconds) => Share(seconds) - Math.Sin(Math.Tau * Share(seconds)) / Math.Tau;

        private double Share(double seconds) => Math.Clamp(seconds / Edge + 0.5, 0, 1);
    }
}
