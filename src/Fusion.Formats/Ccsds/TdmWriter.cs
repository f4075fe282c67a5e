using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>
/// The CCSDS Tracking Data Message (503.0-B-2), in keyword = value notation. A segment lasts while the metadata stays
/// the same and the times rise.
/// </summary>
internal static class TdmWriter
{
    /// <remarks>The creation date is the first observation's time, so that two runs give the same bytes.</remarks>
    public static void Write(TextWriter writer, IEnumerable<Observation> observations)
    {
        string? open = null;
        Epoch? last = null;
        foreach (Observation o in observations.SelectMany(OneAngleType))
        {
            string metadata = Metadata(o),
                time = o.Time.In(TimeScale.Utc).ToString();
            if (metadata != open || o.Time <= last)
            {
                writer.Write(
                    open is null
                        ? $"CCSDS_TDM_VERS = 2.0\nCREATION_DATE = {time}\nORIGINATOR = FUSION\n"
                        : "DATA_STOP\n"
                );
                writer.Write($"\nMETA_START\n{open = metadata}META_STOP\n\nDATA_START\n");
            }

            last = o.Time;
            (string, double?)[] lines =
            [
                ("RANGE", o.Range / 1000),
                ("DOPPLER_INSTANTANEOUS", o.RangeRate / 1000),
                ("ANGLE_1", Turn(o.Azimuth ?? o.RightAscension) / Constants.Degree),
                ("ANGLE_2", (o.Elevation ?? o.Declination) / Constants.Degree),
                ("MAG", o.Magnitude),
            ];
            foreach (var (key, value) in lines)
            {
                writer.Write(value is null ? "" : Invariant($"{key} = {time} {value:E15}\n"));
            }
        }

        writer.Write(open is null ? "" : "DATA_STOP\n");
    }

    /// <summary>The standard keeps angles from −180° up to 360°.</summary>
    private static double? Turn(double? angle) =>
        angle is < -Math.PI or >= Math.Tau ? Angles.Positive(angle.Value) : angle;

    private static Observation[] OneAngleType(Observation o) =>
        (o.Azimuth ?? o.Elevation) is null || (o.RightAscension ?? o.Declination) is null
            ? [o]
            :
            [
                o with
                {
                    RightAscension = null,
                    Declination = null,
                },
                o with
                {
                    Range = null,
                    RangeRate = null,
                    Azimuth = null,
                    Elevation = null,
                    Magnitude = null,
                },
            ];

    private static string Metadata(Observation o) =>
        (o.Track.Length > 0 ? $"TRACK_ID = {Kvn.Value(o.Track)}\n" : "")
        + $"TIME_SYSTEM = UTC\nPARTICIPANT_1 = {Kvn.Value(o.Transmitter.Length > 0 ? o.Transmitter : o.Station)}\nPARTICIPANT_2 = {(o.Object.Length > 0 ? Kvn.Value(o.Object) : "UNKNOWN")}\n"
        + (
            o.Transmitter.Length > 0
                ? $"PARTICIPANT_3 = {Kvn.Value(o.Station)}\nMODE = SEQUENTIAL\nPATH = 1,2,3\n"
                : $"MODE = SEQUENTIAL\nPATH = {((o.Range ?? o.RangeRate) is null ? "2,1" : "1,2,1")}\n"
        )
        + "TIMETAG_REF = RECEIVE\n"
        + (o.RangeModulus > 0 ? Invariant($"RANGE_MODULUS = {o.RangeModulus / 1000:E15}\n") : "")
        + (o.Range is null ? "" : "RANGE_UNITS = km\n")
        + (
            (o.Azimuth ?? o.Elevation) is not null ? "ANGLE_TYPE = AZEL\n"
            : (o.RightAscension ?? o.Declination) is not null ? "ANGLE_TYPE = RADEC\nREFERENCE_FRAME = ICRF\n"
            : ""
        );
}
