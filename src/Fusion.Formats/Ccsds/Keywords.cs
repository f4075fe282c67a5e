using System.Collections.Frozen;

namespace Fusion.Formats;

/// <summary>
/// The keywords that each message's reader accounts for: those that it reads, and those of the standard that only
/// describe the message or repeat what is read. Any other is named in a notice.
/// </summary>
internal static class Keywords
{
    public static readonly FrozenSet<string> Header = Of(
        "CCSDS_TDM_VERS CCSDS_OPM_VERS CCSDS_OEM_VERS CCSDS_OMM_VERS COMMENT CLASSIFICATION CREATION_DATE ORIGINATOR",
        "MESSAGE_ID META_START META_STOP"
    );

    /// <summary>SGP4 has its own constants, and takes no derivative of the mean motion.</summary>
    public static readonly FrozenSet<string> OmmDescriptive = Of(
        "GM CLASSIFICATION_TYPE ELEMENT_SET_NO REV_AT_EPOCH MEAN_MOTION_DOT MEAN_MOTION_DDOT"
    );

    private const string OrbitMetadata = "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM EPOCH COV_REF_FRAME";

    public static FrozenSet<string> Omm { get; } =
        Of([
            .. Header,
            .. OmmDescriptive,
            .. Kvn.Covariance.Select(entry => entry.Key),
            OrbitMetadata,
            "MEAN_ELEMENT_THEORY MEAN_MOTION ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER",
            "MEAN_ANOMALY EPHEMERIS_TYPE NORAD_CAT_ID BSTAR",
        ]);

    /// <summary>Its Keplerian elements repeat the state, and its manoeuvres get a notice of their own.</summary>
    public static FrozenSet<string> Opm { get; } =
        Of([
            .. Header,
            .. Kvn.Axes,
            .. Kvn.Covariance.Select(entry => entry.Key),
            OrbitMetadata,
            "REF_FRAME_EPOCH MASS SOLAR_RAD_AREA SOLAR_RAD_COEFF DRAG_AREA DRAG_COEFF",
            "USER_DEFINED_BALLISTIC_SIGMA USER_DEFINED_SRP_SIGMA USER_DEFINED_CLASS USER_DEFINED_DESIGNATOR",
            "SEMI_MAJOR_AXIS ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER TRUE_ANOMALY MEAN_ANOMALY GM",
            "MAN_EPOCH_IGNITION MAN_DURATION MAN_DELTA_MASS MAN_REF_FRAME MAN_DV_1 MAN_DV_2 MAN_DV_3",
        ]);

    /// <summary>The empty keyword is that of a row of numbers.</summary>
    public static FrozenSet<string> Oem { get; } =
        Of([
            .. Header,
            "",
            OrbitMetadata,
            "REF_FRAME_EPOCH START_TIME STOP_TIME USEABLE_START_TIME USEABLE_STOP_TIME",
            "INTERPOLATION INTERPOLATION_DEGREE COVARIANCE_START COVARIANCE_STOP",
        ]);

    public static FrozenSet<string> Tdm { get; } =
        Of([
            .. Header,
            .. Numbered("PARTICIPANT TRANSMIT_DELAY RECEIVE_DELAY EPHEMERIS_NAME"),
            .. Numbered("RECEIVE_FREQ TRANSMIT_FREQ TRANSMIT_FREQ_RATE"),
            "DATA_START DATA_STOP TRACK_ID DATA_TYPES TIME_SYSTEM START_TIME STOP_TIME MODE PATH PATH_1 PATH_2",
            "TRANSMIT_BAND RECEIVE_BAND TURNAROUND_NUMERATOR TURNAROUND_DENOMINATOR TIMETAG_REF FREQ_OFFSET",
            "INTEGRATION_INTERVAL INTEGRATION_REF RANGE_MODE RANGE_MODULUS RANGE_UNITS ANGLE_TYPE REFERENCE_FRAME",
            "INTERPOLATION INTERPOLATION_DEGREE DATA_QUALITY CORRECTIONS_APPLIED CORRECTION_RANGE CORRECTION_MAG",
            "CORRECTION_DOPPLER CORRECTION_ANGLE_1 CORRECTION_ANGLE_2 CORRECTION_RECEIVE CORRECTION_TRANSMIT",
            "CORRECTION_ABERRATION_YEARLY CORRECTION_ABERRATION_DIURNAL",
            "RANGE DOPPLER_INSTANTANEOUS DOPPLER_INTEGRATED ANGLE_1 ANGLE_2 MAG RECEIVE_FREQ",
        ]);

    /// <summary>Null for a kind of message that has no list.</summary>
    public static FrozenSet<string>? For(string version) =>
        version switch
        {
            "CCSDS_TDM_VERS" => Tdm,
            "CCSDS_OPM_VERS" => Opm,
            "CCSDS_OEM_VERS" => Oem,
            "CCSDS_OMM_VERS" => Omm,
            _ => null,
        };

    private static FrozenSet<string> Of(params string[] lists) =>
        lists.SelectMany(list => list.Split(' ')).ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    /// <summary>For each of the five participants.</summary>
    private static IEnumerable<string> Numbered(string stems) =>
        stems.Split(' ').SelectMany(stem => Enumerable.Range(1, 5).Select(index => $"{stem}_{index}"));
}
