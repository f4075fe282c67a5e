using Fusion.Conjunctions;
using static System.FormattableString;

namespace Fusion.Formats;

/// <summary>The CCSDS Conjunction Data Message (508.0-B-1), in keyword = value notation.</summary>
internal static class CdmWriter
{
    /// <summary>The names and values of the comments that say what a probability rests on.</summary>
    public const string RadiusBasis = "HBR_BASIS",
        CovarianceBasis = "COVARIANCE_BASIS",
        Doubt = "COVARIANCE_DOUBT",
        Assumed = "ASSUMED",
        Unconfirmed = "UNCONFIRMED";

    private static readonly string[] Axes = ["R", "T", "N", "RDOT", "TDOT", "NDOT"];

    /// <summary>The keywords and units of a covariance's lower triangle.</summary>
    public static ImmutableArray<(string Key, string Unit)> Covariance { get; } =
    [
        .. from i in Enumerable.Range(0, 6)
        from j in Enumerable.Range(0, i + 1)
        select (
            $"C{Axes[i]}_{Axes[j]}",
            i < 3 ? "m**2"
            : j < 3 ? "m**2/s"
            : "m**2/s**2"
        ),
    ];

    /// <param name="created">A time of the data and not of the clock, so that two runs give the same bytes.</param>
    public static void Write(TextWriter writer, Encounter encounter, Epoch created)
    {
        Conjunction c = encounter.Conjunction;
        string stamp = string.Concat(Time(created)[..19].Where(char.IsAsciiDigit));
        writer.Write($"CCSDS_CDM_VERS = 1.0\nCREATION_DATE = {Time(created)}\nORIGINATOR = FUSION\n");
        writer.Write($"MESSAGE_FOR = {Kvn.Value(c.First.Name)}\nMESSAGE_ID = {encounter.Id}_{stamp}\n\n");
        writer.Write(Invariant($"COMMENT HBR = {c.Radius} [m]\n"));
        writer.Write(c.RadiusIsAssumed ? $"COMMENT {RadiusBasis} = {Assumed}\n" : "");
        writer.Write(c.Probability2d is { } planar ? Invariant($"COMMENT PROBABILITY_2D = {planar:E6}\n") : "");
        writer.Write(c.MaxProbability is { } most ? Invariant($"COMMENT PROBABILITY_MAX = {most:E6}\n") : "");
        foreach (string caveat in c.Caveats())
        {
            writer.Write($"COMMENT Note: {Kvn.Value(caveat)}\n");
        }

        writer.Write($"TCA = {Time(c.Time)}\n");
        writer.Write(Invariant($"MISS_DISTANCE = {c.Miss:F3} [m]\nRELATIVE_SPEED = {c.Speed:F3} [m/s]\n"));
        WriteVector(writer, "RELATIVE_POSITION", c.RelativePosition, "m");
        WriteVector(writer, "RELATIVE_VELOCITY", c.RelativeVelocity, "m/s");
        if (c.Probability is { } probability)
        {
            bool planarOnly = c.First.LacksVelocityCovariance || c.Second.LacksVelocityCovariance;
            writer.Write(Invariant($"COLLISION_PROBABILITY = {probability:E6}\n"));
            writer.Write($"COLLISION_PROBABILITY_METHOD = {(planarOnly ? "FOSTER-1992" : "HALL-2021")}\n");
        }

        WriteObject(writer, 1, c.First);
        WriteObject(writer, 2, c.Second);
    }

    private static string Time(Epoch time) => time.In(TimeScale.Utc).ToString();

    private static string Name(string name) => name.Length > 0 ? Kvn.Value(name) : "UNKNOWN";

    private static void WriteVector(TextWriter writer, string key, Vector3d vector, string unit)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            writer.Write(Invariant($"{key}_{Axes[axis]} = {vector[axis]:F3} [{unit}]\n"));
        }
    }

    private static void WriteObject(TextWriter writer, int number, ConjunctionObject body)
    {
        bool estimated = body.Basis == Conjunctions.CovarianceBasis.Estimated;
        bool unconfirmed = body.Basis == Conjunctions.CovarianceBasis.Unconfirmed;
        writer.Write($"\nOBJECT = OBJECT{number}\nOBJECT_DESIGNATOR = {Name(body.Name)}\nCATALOG_NAME = FUSION\n");
        writer.Write($"OBJECT_NAME = {Name(body.CommonName)}\nINTERNATIONAL_DESIGNATOR = {Name(body.Designator)}\n");
        writer.Write(body.Class == "debris" ? "OBJECT_TYPE = DEBRIS\n" : "");
        writer.Write($"EPHEMERIS_NAME = NONE\nCOVARIANCE_METHOD = {(estimated ? "CALCULATED" : "DEFAULT")}\n");
        writer.Write($"MANEUVERABLE = {(body.MayManoeuvre ? "N/A" : "NO")}\nREF_FRAME = GCRF\n");
        writer.Write(unconfirmed ? $"COMMENT {CovarianceBasis} = {Unconfirmed}\n" : "");
        writer.Write(body.Doubt.Length > 0 ? $"COMMENT {Doubt} = {Kvn.Value(body.Doubt)}\n" : "");
        writer.Write(
            body.OrbitEpoch is { } epoch ? $"TIME_LASTOB_START = {Time(epoch)}\nTIME_LASTOB_END = {Time(epoch)}\n" : ""
        );
        double[] state = Chart.Flatten(body.State);
        for (int i = 0; i < state.Length; i++)
        {
            WriteNumber(writer, Kvn.Axes[i], state[i] / 1000, i < 3 ? "km" : "km/s");
        }

        Rotation toGcrf = Rotation.OrbitFrame(body.State.Position, body.State.Velocity).Inverse();
        ImmutableArray<double> covariance = new NamedFrame(toGcrf).CovarianceToGcrf(body.CovarianceOrZero);
        foreach (var (i, (key, unit)) in Covariance.Index())
        {
            WriteNumber(writer, key, covariance[i], unit);
        }
    }

    private static void WriteNumber(TextWriter writer, string key, double value, string unit) =>
        writer.Write(
            string.Create(System.Globalization.CultureInfo.InvariantCulture, $"{key} = {value:E14} [{unit}]\n")
        );
}
