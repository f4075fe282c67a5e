using System.Text.RegularExpressions;

namespace Fusion.Formats;

internal enum InputKind
{
    Observations,
    Orbits,
    Stations,
}

/// <summary>A format of observations, orbits or stations, and its reader.</summary>
internal sealed partial record InputFormat(InputKind Kind, Func<InputFile, Earth, IEnumerable<InputItem>> Read)
{
    /// <summary>Tells a plain file's format from its content.</summary>
    /// <exception cref="InputException">It is of none.</exception>
    public static InputFormat Of(InputFile file)
    {
        string head = Fields.PlainBlanks(file.Head());
        return Message(head) switch
        {
            "TDM" => new(InputKind.Observations, TdmReader.Read),
            "OPM" => new(InputKind.Orbits, OpmReader.Read),
            "OEM" => new(InputKind.Orbits, OemReader.Read),
            "OMM" => new(InputKind.Orbits, OmmReader.Read),
            not "" and var kind => throw Foreign(file, $"a CCSDS {kind} cannot be used, only TDM, OPM, OEM and OMM"),
            _ when OmmReader.Recognises(head) => new(InputKind.Orbits, OmmReader.Read),
            _ when TleReader.Recognises(head) => new(InputKind.Orbits, TleReader.Read),
            _ when Sp3Reader.Recognises(head) => new(InputKind.Orbits, Sp3Reader.Read),
            _ when CpfReader.Recognises(head) => new(InputKind.Orbits, CpfReader.Read),
            _ when ItcReader.Recognises(head) => new(InputKind.Orbits, ItcReader.Read),
            _ when CrdReader.Recognises(head) => new(InputKind.Observations, (laser, _) => CrdReader.Read(laser)),
            _ when IodReader.Recognises(head) => new(InputKind.Observations, IodReader.Read),
            _ when UkReader.Recognises(head) => new(InputKind.Observations, UkReader.Read),
            _ when RdeReader.Recognises(head) => new(InputKind.Observations, RdeReader.Read),
            _ when StrfReader.Recognises(head) && !HasHeader(file) => new(InputKind.Observations, (curve, _) =>
                StrfReader.Read(curve)
            ),
            _ when SiteList.Recognises(head) && !HasHeader(file) => new(InputKind.Stations, (sites, _) =>
                SiteList.Read(sites)
            ),
            _ => Table(file, head),
        };
    }

    /// <summary>The rows of a table with tabs can look like lines of these formats, which have no header.</summary>
    private static bool HasHeader(InputFile file) =>
        CsvTable.HasColumns(file, "time_utc") || CsvTable.HasColumns(file, "lat_deg");

    /// <summary>TDM, OPM and so on, from the version keyword or the XML element; else empty.</summary>
    private static string Message(string head) =>
        (head.AsSpan().TrimStart() is ['<', ..] ? XmlMessage() : KvnMessage())
            .Match(head)
            .Groups[1]
            .Value.ToUpperInvariant();

    private static InputFormat Table(InputFile file, string head)
    {
        IReadOnlyCollection<string> columns = CsvTable.Columns(file);
        if (columns.Contains("time_utc") || (columns.Contains("station") && !columns.Contains("lat_deg")))
        {
            CsvTable.Require(file, ObservationTable.Required);
            return new(InputKind.Observations, (table, _) => ObservationTable.Read(table));
        }

        if (columns.Contains("lat_deg") || columns.Contains("lon_deg"))
        {
            CsvTable.Require(file, StationTable.Required);
            return new(InputKind.Stations, (table, _) => StationTable.Read(table));
        }

        if (columns.Contains("object") || columns.Contains("epoch_utc"))
        {
            return new(InputKind.Orbits, (table, _) => CatalogTable.Read(table));
        }

        throw Foreign(
            file,
            "this is not a CCSDS message, element sets, an ephemeris, observers' lines, CRD, or a table of "
                + $"observations, stations or orbits; it begins {Fields.Excerpt(head.TrimStart().Split('\n')[0])}"
        );
    }

    private static InputException Foreign(InputFile file, string cause) => new(file.Name, cause) { IsForeign = true };

    [GeneratedRegex(@"^[ \t]*CCSDS_([A-Z]{3})_VERS", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex KvnMessage();

    [GeneratedRegex(@"<(?:\w+:)?(tdm|opm|oem|omm|ocm|cdm|aem|apm|rdm)[\s>]")]
    private static partial Regex XmlMessage();
}
