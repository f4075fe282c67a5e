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
            string metadata = Metadata(o);
            string time = o.Time.In(TimeScale.Utc).ToString();
            if (metadata != open || o.Time <= last)
            {
                writer.Write(
                    open is null
                        ? $"CCSDS_TDM_VERS = 2.0\nCREATION_DATE = {time}\nORIGINATOR = FUSION\n"
                        : "DATA_STOP\n"
                );
                writer.Write($"\nMETA_START\n{metadata}META_STOP\n\nDATA_START\n");
                open = metadata;
            }

            last = o.Time;
            (string, double?)[] lines =
            [
                ("RANGE", o.Range / 1000),
                .. Doppler(o),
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

    /// <summary>A rest frequency that is to be estimated is left out, so that a reader estimates it too.</summary>
    private static (string Key, double? Value)[] Doppler(Observation o)
    {
        if (o.RangeRate is null || o.RestFrequency == 0)
        {
            return [(o.IntegrationInterval > 0 ? "DOPPLER_INTEGRATED" : "DOPPLER_INSTANTANEOUS", o.RangeRate / 1000)];
        }

        return
        [
            (o.OneWay ? "TRANSMIT_FREQ_2" : "TRANSMIT_FREQ_1", o.RestFrequencySigma > 0 ? null : o.RestFrequency),
            (
                o.Transmitter.Length > 0 ? "RECEIVE_FREQ_3" : "RECEIVE_FREQ_1",
                o.RestFrequency * (1 - o.RangeRate / o.DopplerScale)
            ),
        ];
    }

    /// <summary>The standard keeps angles from −180° up to 360°.</summary>
    private static double? Turn(double? angle) =>
        angle is < -Math.PI or >= Math.Tau ? Angles.Positive(angle.Value) : angle;

    private static Observation[] OneAngleType(Observation o)
    {
        if ((o.Azimuth ?? o.Elevation) is null || (o.RightAscension ?? o.Declination) is null)
        {
            return [o];
        }

        return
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
    }

    private static string Metadata(Observation o)
    {
        bool bistatic = o.Transmitter.Length > 0;
        bool echo = (o.Range ?? o.RangeRate) is not null && !o.OneWay;
        bool local = (o.Azimuth ?? o.Elevation) is not null;
        bool celestial = !local && (o.RightAscension ?? o.Declination) is not null;
        (string Key, string? Value)[] lines =
        [
            ("TRACK_ID", o.Track.Length > 0 ? Kvn.Value(o.Track) : null),
            ("TIME_SYSTEM", "UTC"),
            ("PARTICIPANT_1", Kvn.Value(bistatic ? o.Transmitter : o.Station)),
            ("PARTICIPANT_2", o.Object.Length > 0 ? Kvn.Value(o.Object) : "UNKNOWN"),
            ("PARTICIPANT_3", bistatic ? Kvn.Value(o.Station) : null),
            ("MODE", "SEQUENTIAL"),
            (
                "PATH",
                bistatic ? "1,2,3"
                : echo ? "1,2,1"
                : "2,1"
            ),
            ("TIMETAG_REF", "RECEIVE"),
            ("INTEGRATION_INTERVAL", o.IntegrationInterval > 0 ? Invariant($"{o.IntegrationInterval:E15}") : null),
            ("INTEGRATION_REF", o.IntegrationInterval > 0 ? "MIDDLE" : null),
            ("RANGE_MODULUS", o.RangeModulus > 0 ? Invariant($"{o.RangeModulus / 1000:E15}") : null),
            ("RANGE_UNITS", o.Range is null ? null : "km"),
            (
                "ANGLE_TYPE",
                local ? "AZEL"
                : celestial ? "RADEC"
                : null
            ),
            ("REFERENCE_FRAME", celestial ? "ICRF" : null),
        ];
        return string.Concat(
            lines.Where(line => line.Value is not null).Select(line => $"{line.Key} = {line.Value}\n")
        );
    }
}
