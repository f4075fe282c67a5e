using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>The CCSDS Orbit Parameter Message (502.0-B-3), in keyword = value notation, with a covariance.</summary>
internal static class OpmWriter
{
    /// <param name="about">From <see cref="Handover.Of"/>.</param>
    /// <remarks>The creation date is the state's epoch, so that two runs give the same bytes.</remarks>
    public static void Write(TextWriter writer, Prior about, OrbitEstimate orbit, OutputFrame frame)
    {
        string epoch = orbit.State.Epoch.In(TimeScale.Utc).ToString();
        string label = Kvn.Value(about.Object);
        writer.Write(
            $"CCSDS_OPM_VERS = 3.0\nCREATION_DATE = {epoch}\nORIGINATOR = FUSION\n\nOBJECT_NAME = {label}\n"
                + $"OBJECT_ID = {label}\n"
        );
        writer.Write($"CENTER_NAME = EARTH\nREF_FRAME = {frame.Name}\nTIME_SYSTEM = UTC\n\nEPOCH = {epoch}\n");
        double[] state = frame.State(orbit.State);
        for (int i = 0; i < 6; i++)
        {
            writer.Write(Invariant($"{Kvn.Axes[i]} = {state[i] / 1000:E15} [km{(i < 3 ? "" : "/s")}]\n"));
        }

        writer.Write("\nCOMMENT Only coefficient times area over mass is known\nMASS = 1.0 [kg]\n");
        writer.Write(Invariant($"SOLAR_RAD_AREA = {orbit.Srp:E15} [m**2]\nSOLAR_RAD_COEFF = 1.0\n"));
        writer.Write(Invariant($"DRAG_AREA = {orbit.Ballistic:E15} [m**2]\nDRAG_COEFF = 1.0\n"));

        writer.Write($"\nCOV_REF_FRAME = {frame.Name}\n");
        ImmutableArray<double> covariance = frame.Covariance(orbit.State.Epoch, orbit.Covariance);
        foreach (var (i, (key, unit)) in Kvn.Covariance.Index())
        {
            writer.Write(Invariant($"{key} = {covariance[i] / 1e6:E15} [{unit}]\n"));
        }

        writer.Write($"\n{string.Concat(Handover.OpmLines(about.With(orbit)))}");
    }
}
