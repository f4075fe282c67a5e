using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>
/// The CCSDS Orbit Ephemeris Message (502.0-B-3), in keyword = value notation, with a covariance at every state.
/// </summary>
internal static class OemWriter
{
    /// <param name="orbits">In time order, and at least one.</param>
    public static void Write(TextWriter writer, string name, IReadOnlyList<OrbitEstimate> orbits)
    {
        writer.Write(
            $"CCSDS_OEM_VERS = 3.0\nCREATION_DATE = {Utc(orbits[^1])}\nORIGINATOR = FUSION\n\nMETA_START\n"
                + $"OBJECT_NAME = {Kvn.Value(name)}\nOBJECT_ID = {Kvn.Value(name)}\n"
        );
        writer.Write(
            $"CENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\nSTART_TIME = {Utc(orbits[0])}\n"
                + $"STOP_TIME = {Utc(orbits[^1])}\nMETA_STOP\n\n"
        );
        foreach (OrbitEstimate orbit in orbits)
        {
            writer.Write($"{Utc(orbit)} {Line(Chart.Flatten(orbit.State), 1e3)}\n");
        }

        writer.Write("\nCOVARIANCE_START\n");
        foreach (OrbitEstimate orbit in orbits)
        {
            writer.Write($"EPOCH = {Utc(orbit)}\nCOV_REF_FRAME = GCRF\n");
            for (int row = 0; row < 6; row++)
            {
                writer.Write($"{Line(orbit.Covariance.Slice(row * (row + 1) / 2, row + 1), 1e6)}\n");
            }
        }

        writer.Write("COVARIANCE_STOP\n");
    }

    private static CalendarTime Utc(OrbitEstimate orbit) => orbit.State.Epoch.In(TimeScale.Utc);

    internal static string Line(IEnumerable<double> values, double unit) =>
        string.Join(' ', values.Select(value => Invariant($"{value / unit:E15}")));
}
