using System.Buffers;
using Sylvan.Data.Csv;

namespace Fusion.Formats;

/// <summary>The row in hand of a CSV table. Columns are found by name; one that is missing reads as empty.</summary>
internal sealed class CsvRow
{
    private readonly CsvDataReader _reader;
    private readonly Dictionary<string, Column> _columns;
    private readonly DecimalMark _mark;
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _texts = new Dictionary<
        string,
        string
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    internal CsvRow(CsvDataReader reader, Dictionary<string, Column> columns, DecimalMark mark)
    {
        _reader = reader;
        _columns = columns;
        _mark = mark;
    }

    public Origin Origin { get; internal set; }

    /// <summary>The row as it stands in the file.</summary>
    public string Raw => _reader.GetRawRecordSpan().TrimEnd("\r\n").ToString();

    public bool Has(string column) => !Cell(column).IsEmpty;

    /// <summary>
    /// A cell's text, without the quote that guards a formula from spreadsheets. Equal names share one string.
    /// </summary>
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

    public double? Number(string column) =>
        _columns.TryGetValue(column, out Column found) && Cell(found.Index) is { IsEmpty: false } cell
            ? Spellings.Number(cell, column, _mark, found.Power) / found.Divisor
            : null;

    public double Required(string column) => Number(column) ?? throw new FormatException($"{column} is empty");

    /// <summary>A column in degrees, as radians.</summary>
    public double? Angle(string column) => Number(column) * Constants.Degree;

    public Epoch Time(string column) =>
        Spellings.Time(Cell(column), column, _columns.GetValueOrDefault(column).DayNumber);

    public bool Flag(string column) =>
        Text(column).ToUpperInvariant() switch
        {
            "" or "FALSE" or "NO" or "0" => false,
            "TRUE" or "YES" or "1" => true,
            _ => throw new FormatException($"{column} is \"{Text(column)}\", which is neither true nor false"),
        };

    /// <summary>Why the cells cannot be matched with the header's names, or null.</summary>
    internal string? Fault()
    {
        for (int i = _reader.FieldCount; i < _reader.RowFieldCount; i++)
        {
            if (!Cell(i).IsEmpty)
            {
                return $"the row has {_reader.RowFieldCount} cells and the header {_reader.FieldCount}; "
                    + "a cell that holds the separator needs quotes";
            }
        }

        return null;
    }

    private ReadOnlySpan<char> Cell(string column) =>
        _columns.TryGetValue(column, out Column found) ? Cell(found.Index) : [];

    private ReadOnlySpan<char> Cell(int index) =>
        index < _reader.RowFieldCount ? _reader.GetFieldSpan(index).Trim() : [];
}

/// <summary>Reads every CSV table that Fusion takes.</summary>
internal static class CsvTable
{
    private static readonly SearchValues<char> Blanks = SearchValues.Create(",;|\" \t");

    /// <summary>The header's names, in lower case.</summary>
    public static IReadOnlyCollection<string> Columns(InputFile file)
    {
        TableLayout layout = TableLayout.Of(file);
        using TextReader text = file.OpenText();
        using CsvDataReader reader = Open(file, text, layout);
        return Header(file, reader, layout).Keys;
    }

    /// <summary>Whether the file is a table with all these columns. It may be a file of any kind.</summary>
    public static bool HasColumns(InputFile file, params string[] names)
    {
        string[] lines = file.Head().Split('\n');
        TableLayout layout = TableLayout.Of(file);
        IEnumerable<string> header = lines[layout.Skipped].Split(layout.Delimiter).Select(TableLayout.Name);
        return !names.Except(header).Any();
    }

    /// <summary>The rows, one at a time: a row is valid only until the next is read.</summary>
    public static IEnumerable<CsvRow> Rows(InputFile file, params string[] required) =>
        AllRows(file, required)
            .Select(row => row.Fault() is { } fault ? throw new InputException(row.Origin, fault) : row);

    /// <summary>
    /// An item for each row; where <paramref name="read"/> throws a <see cref="FormatException"/>, a rejection.
    /// </summary>
    public static IEnumerable<InputItem> Items(
        InputFile file,
        string[] required,
        bool observations,
        Func<CsvRow, InputItem> read
    ) =>
        AllRows(file, required)
            .Select(row =>
            {
                try
                {
                    return row.Fault() is { } fault ? throw new FormatException(fault) : read(row);
                }
                catch (FormatException error)
                {
                    return new Rejection(row.Origin, error.Message, row.Raw) { IsObservation = observations };
                }
            });

    /// <summary>A notice for each unknown column that looks like a missing one of <paramref name="header"/>.</summary>
    internal static IEnumerable<InputItem> Misspelt(InputFile file, string header)
    {
        IReadOnlyCollection<string> columns = Columns(file);
        return header
            .Split(',')
            .Except(columns)
            .Select(missing => (Missing: missing, Given: TableLayout.MeantFor(missing, columns)))
            .Where(pair => pair.Given is not null)
            .DistinctBy(pair => pair.Given)
            .Select(pair => new Notice(
                new(file.Name, 0),
                $"the column {pair.Given} is unknown and is ignored; did you mean {pair.Missing}?"
            ));
    }

    private static IEnumerable<CsvRow> AllRows(InputFile file, string[] required)
    {
        TableLayout layout = TableLayout.Of(file);
        using TextReader text = file.OpenText();
        using CsvDataReader reader = Open(file, text, layout);
        Dictionary<string, Column> columns = Header(file, reader, layout);
        if (required.FirstOrDefault(name => !columns.ContainsKey(name)) is { } missing)
        {
            string hint = TableLayout.MeantFor(missing, columns.Keys) is { } given ? $"; is {given} meant for it?" : "";
            throw new InputException(
                new Origin(file.Name, layout.Skipped + 1),
                $"the table has no column {missing}{hint}"
            );
        }

        var row = new CsvRow(reader, columns, layout.Mark);
        string header = file.Start().Split('\n')[layout.Skipped];
        Func<bool> next = reader.Read;
        for (
            long line = layout.Skipped + 2;
            Parsing(file, line, next);
            line += Math.Max(1, reader.GetRawRecordSpan().Count('\n'))
        )
        {
            // Tables joined end to end repeat their header. A row that begins with # and has all its cells is no
            // comment.
            row.Origin = new(file.Name, line);
            ReadOnlySpan<char> raw = reader.GetRawRecordSpan().TrimEnd('\n');
            bool comment = raw is ['#', ..] or ['`', '`', '`', ..] && reader.RowFieldCount < reader.FieldCount;
            if (raw.ContainsAnyExcept(Blanks) && !raw.SequenceEqual(header) && !comment)
            {
                yield return row;
            }
        }
    }

    private static CsvDataReader Open(InputFile file, TextReader text, TableLayout layout)
    {
        for (int i = 0; i < layout.Skipped; i++)
        {
            text.ReadLine();
        }

        var options = new CsvDataReaderOptions
        {
            Delimiter = layout.Delimiter,
            CsvStyle = CsvStyle.Lax,
            Comment = '\0',
            MaxBufferSize = 1 << 20,
        };
        return Parsing(file, layout.Skipped + 1, () => CsvDataReader.Create(text, options));
    }

    private static Dictionary<string, Column> Header(InputFile file, CsvDataReader reader, TableLayout layout) =>
        TableLayout.Columns(
            [.. Enumerable.Range(0, reader.FieldCount).Select(i => TableLayout.Name(reader.GetName(i)))],
            new(file.Name, layout.Skipped + 1)
        );

    private static T Parsing<T>(InputFile file, long line, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (CsvFormatException error)
        {
            throw new InputException(new Origin(file.Name, line), $"this is not a CSV row: {error.Message}");
        }
    }
}
