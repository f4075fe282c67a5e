using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>
/// The CCSDS Orbit Ephemeris Message (502.0-B-3), in keyword = value notation, with a covariance at every state.
/// </summary>
internal static class OemWriter
{
    /// <param name="orbits">In time order, and at least one.</param>
    /// <param name="about">From <see cref="Handover.Of"/>.</param>
    public static void Write(TextWriter writer, Prior about, IReadOnlyList<OrbitEstimate> orbits, OutputFrame frame)
    {
        string name = Kvn.Value(about.Object);
        writer.Write(
            $"CCSDS_OEM_VERS = 3.0\nCREATION_DATE = {Utc(orbits[^1])}\nORIGINATOR = FUSION\n\nMETA_START\n"
                + string.Concat(Handover.OemLines(about.With(orbits[^1])))
                + $"OBJECT_NAME = {name}\nOBJECT_ID = {name}\n"
        );
        writer.Write(
            $"CENTER_NAME = EARTH\nREF_FRAME = {frame.Name}\nTIME_SYSTEM = UTC\nSTART_TIME = {Utc(orbits[0])}\n"
                + $"STOP_TIME = {Utc(orbits[^1])}\nMETA_STOP\n\n"
        );
        foreach (OrbitEstimate orbit in orbits)
        {
            writer.Write($"{Utc(orbit)} {Line(frame.State(orbit.State), 1e3)}\n");
        }

        writer.Write("\nCOVARIANCE_START\n");
        foreach (OrbitEstimate orbit in orbits)
        {
            writer.Write($"EPOCH = {Utc(orbit)}\nCOV_REF_FRAME = {frame.Name}\n");
            ImmutableArray<double> covariance = frame.Covariance(orbit.State.Epoch, orbit.Covariance);
            for (int row = 0; row < 6; row++)
            {
                writer.Write($"{Line(covariance.Slice(row * (row + 1) / 2, row + 1), 1e6)}\n");
            }
        }

        writer.Write("COVARIANCE_STOP\n");
    }

    private static CalendarTime Utc(OrbitEstimate orbit) => orbit.State.Epoch.In(TimeScale.Utc);

    internal static string Line(IEnumerable<double> values, double unit) =>
        string.Join(' ', values.Select(value => Invariant($"{value / unit:E15}")));
}
