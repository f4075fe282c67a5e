namespace Fusion.Formats;

/// <summary>Finds the orbit mean-elements messages in KVN, XML, JSON or CSV.</summary>
internal static class OmmReader
{
    /// <summary>Catalogues in JSON and CSV have no version keyword.</summary>
    public static bool Recognises(string head)
    {
        string text = head.Replace(' ', '_');
        return text.Contains("RA_OF_ASC_NODE", StringComparison.OrdinalIgnoreCase)
            && text.Contains("MEAN_MOTION", StringComparison.OrdinalIgnoreCase);
    }

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth) =>
        file.Head().TrimStart()[0] switch
        {
            '[' or '{' or '/' => FlatJson
                .Objects(file)
                .Select(found => new OmmMessage(found.Origin, key => found.Values.GetValueOrDefault(key, "")))
                .Where(message => message.Value("EPOCH").Length + message.Value("MEAN_MOTION").Length > 0)
                .Select(message => message.ToItem(earth)),
            not '<' when CsvTable.HasColumns(file, "mean_motion") => CsvTable.Items(
                file,
                ["epoch", "mean_motion"],
                observations: false,
                row => new OmmMessage(row.Origin, key => row.Text(key.ToLowerInvariant())) { Row = row }.ToItem(earth)
            ),
            _ => Kvn.Messages(file, "CCSDS_OMM_VERS")
                .Select(message =>
                    new OmmMessage(message.Origin, key => message.Keywords.GetValueOrDefault(key).Value ?? "").ToItem(
                        earth
                    )
                ),
        };
}
