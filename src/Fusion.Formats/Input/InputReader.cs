namespace Fusion.Formats;

/// <summary>Reads any file of observations, stations or orbits, telling its kind from its content.</summary>
/// <param name="earth">For files whose states are Earth-fixed or of date.</param>
public sealed class InputReader(Earth earth)
{
    public Earth Earth { get; } = earth;

    /// <summary>Streams what the file holds. A bad row is a <see cref="Rejection"/>.</summary>
    /// <exception cref="InputException">The file cannot be used at all.</exception>
    public IEnumerable<InputItem> Read(InputFile file)
    {
        string head = file.Head();
        if (head.Contains("CCSDS_TDM_VERS", StringComparison.Ordinal))
        {
            return TdmReader.Read(file);
        }

        if (OmmReader.Recognises(head))
        {
            return OmmReader.Read(file, Earth);
        }

        if (TleReader.Recognises(head))
        {
            return TleReader.Read(file, Earth);
        }

        IReadOnlyCollection<string> columns = CsvTable.Columns(file);
        return columns.Contains("time_utc") ? ObservationTable.Read(file)
            : columns.Contains("lat_deg") ? StationTable.Read(file)
            : columns.Contains("object") ? CatalogTable.Read(file)
            : throw new InputException(new Origin(file.Name, 1), "this is neither a CCSDS TDM, nor element sets, nor a table of observations, stations or orbits");
    }
}
