using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>Reads any file of observations, stations or orbits, telling its kind from its content.</summary>
/// <param name="earth">For files whose states are Earth-fixed or of date.</param>
internal sealed partial class InputReader(Earth earth)
{
    public Earth Earth { get; } = earth;

    /// <summary>Streams what the file holds. A bad row is a <see cref="Rejection"/>.</summary>
    /// <exception cref="InputException">The file cannot be used at all.</exception>
    public IEnumerable<InputItem> Read(InputFile file)
    {
        Notice? guess = null;
        file = file.Noting(notice => guess = notice);

        // The null puts a guess about the file's head before any refusal that it may explain.
        foreach (InputItem? item in Items(file, file.Head()).Prepend(null))
        {
            if (guess is not null)
            {
                yield return guess;
                guess = null;
            }

            if (item is not null)
            {
                yield return Names.Checked(item);
            }
        }
    }

    /// <summary>TDM, OPM and so on, from the version keyword or the XML element; else empty.</summary>
    private static string Message(string head) =>
        (head.AsSpan().TrimStart() is ['<', ..] ? XmlMessage() : KvnMessage())
            .Match(head)
            .Groups[1]
            .Value.ToUpperInvariant();

    [GeneratedRegex(@"^[ \t]*CCSDS_([A-Z]{3})_VERS", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex KvnMessage();

    [GeneratedRegex(@"<(?:\w+:)?(tdm|opm|oem|omm|ocm|cdm|aem|apm|rdm)[\s>]")]
    private static partial Regex XmlMessage();

    private static IEnumerable<InputItem> Table(InputFile file)
    {
        IReadOnlyCollection<string> columns = CsvTable.Columns(file);
        if (columns.Contains("time_utc") || (columns.Contains("station") && !columns.Contains("lat_deg")))
        {
            return ObservationTable.Read(file);
        }

        if (columns.Contains("lat_deg") || columns.Contains("lon_deg"))
        {
            return StationTable.Read(file);
        }

        if (columns.Contains("object") || columns.Contains("epoch_utc"))
        {
            return CatalogTable.Read(file);
        }

        throw new InputException(
            new Origin(file.Name, 1),
            "this is not a CCSDS message, element sets, IOD lines, CRD, "
                + "or a table of observations, stations or orbits"
        );
    }

    private IEnumerable<InputItem> Items(InputFile file, string head) =>
        Message(head) switch
        {
            "TDM" => TdmReader.Read(file, Earth),
            "OPM" => OpmReader.Read(file, Earth),
            "OEM" => OemReader.Read(file, Earth),
            "OMM" => OmmReader.Read(file, Earth),
            not "" and var kind => throw new InputException(
                file.Name,
                $"a CCSDS {kind} cannot be used, only TDM, OPM, OEM and OMM"
            ),
            _ when OmmReader.Recognises(head) => OmmReader.Read(file, Earth),
            _ when TleReader.Recognises(head) => TleReader.Read(file, Earth),
            _ when CrdReader.Recognises(head) => CrdReader.Read(file),
            _ when IodReader.Recognises(head) => IodReader.Read(file, Earth),
            _ => Table(file),
        };
}
