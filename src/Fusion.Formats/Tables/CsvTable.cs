using Sylvan.Data.Csv;

namespace Fusion.Formats;

/// <summary>The row in hand of a CSV table. Columns are found by name; one that is missing reads as empty.</summary>
public sealed class CsvRow
{
    private readonly CsvDataReader _reader;
    private readonly Dictionary<string, int> _columns;
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _texts = new Dictionary<string, string>().GetAlternateLookup<ReadOnlySpan<char>>();

    internal CsvRow(CsvDataReader reader, Dictionary<string, int> columns) => (_reader, _columns) = (reader, columns);

    public Origin Origin { get; internal set; }

    /// <summary>The row as it stands in the file.</summary>
    public string Raw => _reader.GetRawRecordSpan().TrimEnd("\r\n").ToString();

    public bool Has(string column) => !Cell(column).IsEmpty;

    /// <summary>A cell's text, without the quote that guards a formula from spreadsheets. Equal names share one string.</summary>
    public string Text(string column)
    {
        ReadOnlySpan<char> cell = Cell(column);
        cell = cell is ['\'', .. var rest] && CsvWriter.LooksLikeFormula(rest) ? rest : cell;
        if (!_texts.TryGetValue(cell, out string? text))
        {
            text = cell.ToString();
            if (_texts.Dictionary.Count < 100_000)
            {
                _texts.Dictionary[text] = text;
            }
        }

        return text;
    }

    public double? Number(string column) => Cell(column) is { IsEmpty: false } cell ? Fields.Number(cell, column) : null;

    public double Required(string column) => Number(column) ?? throw new FormatException($"{column} is empty");

    /// <summary>A column in degrees, as radians.</summary>
    public double? Angle(string column) => Number(column) * Constants.Degree;

    public Epoch Time(string column) => Fields.Time(Cell(column), column);

    public bool Flag(string column) => Text(column).ToUpperInvariant() switch
    {
        "" or "FALSE" or "NO" or "0" => false,
        "TRUE" or "YES" or "1" => true,
        _ => throw new FormatException($"{column} is \"{Text(column)}\", which is neither true nor false"),
    };

    private ReadOnlySpan<char> Cell(string column) => _columns.TryGetValue(column, out int index) && index < _reader.RowFieldCount ? _reader.GetFieldSpan(index).Trim() : [];
}

/// <summary>Reads every CSV table that Fusion takes.</summary>
public static class CsvTable
{
    /// <summary>The header's names, in lower case.</summary>
    public static IReadOnlyCollection<string> Columns(InputFile file)
    {
        using CsvDataReader reader = Open(file);
        return Header(reader).Keys;
    }

    /// <summary>The rows, one at a time: a row is valid only until the next is read.</summary>
    public static IEnumerable<CsvRow> Rows(InputFile file, params string[] required)
    {
        using CsvDataReader reader = Open(file);
        Dictionary<string, int> columns = Header(reader);
        if (required.FirstOrDefault(name => !columns.ContainsKey(name)) is { } missing)
        {
            throw new InputException(new Origin(file.Name, 1), $"the table has no column {missing}");
        }

        var row = new CsvRow(reader, columns);
        Func<bool> next = reader.Read;
        for (long line = 2; Parsing(file, line, next); line += Math.Max(1, reader.GetRawRecordSpan().Count('\n')))
        {
            row.Origin = new(file.Name, line);
            if (reader.GetRawRecordSpan().ContainsAnyExcept(", \t\r\n"))
            {
                yield return row;
            }
        }
    }

    /// <summary>An item for each row; where <paramref name="read"/> throws a <see cref="FormatException"/>, a rejection.</summary>
    public static IEnumerable<InputItem> Items(InputFile file, string[] required, bool observations, Func<CsvRow, InputItem> read) => Rows(file, required).Select(row =>
    {
        try
        {
            return read(row);
        }
        catch (FormatException error)
        {
            return new Rejection(row.Origin, error.Message, row.Raw) { IsObservation = observations };
        }
    });

    private static CsvDataReader Open(InputFile file) =>
        Parsing(file, 1, () => CsvDataReader.Create(file.OpenText(), new CsvDataReaderOptions { Delimiter = ',', CsvStyle = CsvStyle.Lax, MaxBufferSize = 1 << 20 }));

    private static Dictionary<string, int> Header(CsvDataReader reader) =>
        Enumerable.Range(0, reader.FieldCount).DistinctBy(i => reader.GetName(i).Trim().ToLowerInvariant()).ToDictionary(i => reader.GetName(i).Trim().ToLowerInvariant());

    private static T Parsing<T>(InputFile file, long line, Func<T> read)
    {
        try
        {
            return file.Unpacking(read);
        }
        catch (CsvFormatException error)
        {
            throw new InputException(new Origin(file.Name, line), $"this is not a CSV row: {error.Message}");
        }
    }
}
