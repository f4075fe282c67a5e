using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>The CCSDS Orbit Parameter Message (502.0-B-3), in keyword = value notation, with a covariance.</summary>
internal static class OpmWriter
{
    /// <remarks>The creation date is the state's epoch, so that two runs give the same bytes.</remarks>
    public static void Write(TextWriter writer, string name, OrbitEstimate orbit)
    {
        string epoch = orbit.State.Epoch.In(TimeScale.Utc).ToString();
        string label = Kvn.Value(name);
        writer.Write(
            $"CCSDS_OPM_VERS = 3.0\nCREATION_DATE = {epoch}\nORIGINATOR = FUSION\n\nOBJECT_NAME = {label}\n"
                + $"OBJECT_ID = {label}\n"
        );
        writer.Write($"CENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\n\nEPOCH = {epoch}\n");
        double[] state = Chart.Flatten(orbit.State);
        for (int i = 0; i < 6; i++)
        {
            writer.Write(Invariant($"{Kvn.Axes[i]} = {state[i] / 1000:E15} [km{(i < 3 ? "" : "/s")}]\n"));
        }

        writer.Write("\nCOV_REF_FRAME = GCRF\n");
        foreach (var (i, (key, unit)) in Kvn.Covariance.Index())
        {
            writer.Write(Invariant($"{key} = {orbit.Covariance[i] / 1e6:E15} [{unit}]\n"));
        }
    }
}
