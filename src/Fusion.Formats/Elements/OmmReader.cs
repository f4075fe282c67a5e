namespace Fusion.Formats;

/// <summary>Finds the orbit mean-elements messages in KVN, XML, JSON or CSV.</summary>
internal static class OmmReader
{
    private static readonly string[] DescriptiveColumns =
    [
        .. Keywords.Header.Concat(Keywords.OmmDescriptive).Select(key => key.ToLowerInvariant()),
    ];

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
            '[' or '{' or '/' => FromJson(file, earth),
            not '<' when CsvTable.HasColumns(file, "mean_motion") => CsvTable.Items(
                file,
                ["epoch", "mean_motion"],
                observations: false,
                row => FromRow(row).ToItem(earth, file)
            ),
            _ => Kvn.Messages(file, "CCSDS_OMM_VERS")
                .Select(message =>
                    new OmmMessage(message.Origin, key => message.Keywords.GetValueOrDefault(key).Value ?? "").ToItem(
                        earth,
                        file
                    )
                ),
        };

    private static OmmMessage FromRow(CsvRow row)
    {
        row.PassOver(DescriptiveColumns);
        return new(row.Origin, key => row.Text(key.ToLowerInvariant())) { Row = row };
    }

    private static IEnumerable<InputItem> FromJson(InputFile file, Earth earth)
    {
        using var keywords = new KeywordAudit(file, Keywords.Omm);
        foreach (var (origin, values) in FlatJson.Objects(file))
        {
            foreach (string key in values.Keys)
            {
                keywords.Check(origin, key);
            }

            // An object that has only a header's keywords, or none, holds the element sets.
            if (values.Keys.Any(key => Keywords.Omm.Contains(key) && !Keywords.Header.Contains(key)))
            {
                yield return new OmmMessage(origin, key => values.GetValueOrDefault(key, "")).ToItem(earth, file);
            }
        }
    }
}
