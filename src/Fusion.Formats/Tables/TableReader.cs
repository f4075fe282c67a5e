using System.Buffers;
using Sylvan.Data.Csv;

namespace Fusion.Formats;

/// <summary>Walks the rows of one plain table, and tells of every line that is no whole row.</summary>
internal sealed class TableReader : IDisposable
{
    private static readonly SearchValues<char> Blanks = SearchValues.Create(",;|\" \t");

    private readonly InputFile _file;
    private readonly TableLayout _layout;
    private readonly Remarks _remarks;
    private readonly GuardedText _text;
    private readonly QuoteGuard _guard;
    private readonly CsvDataReader _reader;
    private CsvRow _row;
    private string _header;
    private long _nextLine;

    private bool _hasRows;
    private bool _hasShortRows;

    public TableReader(InputFile file)
    {
        _file = file;
        _layout = TableLayout.Of(file);
        _remarks = new(file);
        _text = file.OpenText();
        for (_nextLine = 1; _nextLine <= _layout.Skipped; _nextLine++)
        {
            if (_text.ReadLine() is { } line && !IsBlank(line) && !IsComment(line.AsSpan().TrimStart(" \t\"")))
            {
                _remarks.Add(Next, $"the line {Fields.Excerpt(line)} is above the header, and is not used", "title");
            }
        }

        _guard = new(_text, _layout.Delimiter, Next, _remarks);
        var options = new CsvDataReaderOptions
        {
            Delimiter = _layout.Delimiter,
            CsvStyle = CsvStyle.Lax,
            Comment = '\0',
            MaxBufferSize = 1 << 20,
        };
        try
        {
            _reader = CsvDataReader.Create(_guard, options);
        }
        catch (CsvFormatException error)
        {
            throw NoCsv(error);
        }

        Columns = new([.. Enumerable.Range(0, _reader.FieldCount).Select(_reader.GetName)], Next);
        _row = new(_reader, Columns, _layout.Mark);
        _header = file.Start().Split('\n')[_layout.Skipped];
        _nextLine++;
    }

    public ColumnAudit Columns { get; private set; }

    private Origin Next => new(_file.Name, _nextLine);

    /// <summary>Null at the end.</summary>
    public CsvRow? NextRow()
    {
        while (Advance())
        {
            ReadOnlySpan<char> raw = _reader.GetRawRecordSpan().TrimEnd('\n');
            _row.Origin = Next;
            _nextLine += raw.Count('\n') + 1;

            // Tables joined end to end repeat their header. A row that begins with # and has all its cells is no
            // comment.
            bool comment = IsComment(raw) && _reader.RowFieldCount < Columns.Count;
            if (!IsBlank(raw) && !raw.SequenceEqual(_header) && !comment)
            {
                _row.Fault = Surplus() ?? Shortfall() ?? Totals();
                _hasRows = true;
                return _row;
            }
        }

        if (!_hasRows)
        {
            _remarks.Add(new(_file.Name, 0), "the table has a header and no rows");
        }
        else if (_guard.UnfinishedLine is { } last && _row.Fault is null)
        {
            _remarks.Add(new(_file.Name, last), Remarks.MayBeCut);
        }

        return null;
    }

    /// <summary>Goes on under the row in hand if that is the header of another table, joined to the first.</summary>
    /// <exception cref="InputException">It is, and lacks one of these columns.</exception>
    public bool TakeAsHeader(string[] required)
    {
        string[] cells = [.. Enumerable.Range(0, _reader.RowFieldCount).Select(i => _row.Cell(i).ToString())];
        if (!TableLayout.IsHeader(cells))
        {
            return false;
        }

        Columns.Report(_file);
        Columns = new(cells, _row.Origin);
        Columns.Require(required);
        _header = _row.Raw;
        _row = new(_reader, Columns, _layout.Mark);
        return true;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _guard.Dispose();
        _text.Dispose();
        _remarks.Dispose();
    }

    private static bool IsBlank(ReadOnlySpan<char> line) => !line.ContainsAnyExcept(Blanks);

    private static bool IsComment(ReadOnlySpan<char> line) => line is ['#', ..] or ['`', '`', '`', ..];

    private bool Advance()
    {
        try
        {
            return _reader.Read();
        }
        catch (CsvFormatException error)
        {
            throw NoCsv(error);
        }
    }

    private InputException NoCsv(CsvFormatException error) => new(Next, $"this is not a CSV row: {error.Message}");

    private string? Totals() =>
        _row.Cell(0) is "Total" or "Totals" or "Grand Total" ? "this is a spreadsheet's row of totals" : null;

    private string? Surplus()
    {
        for (int i = Columns.Count; i < _reader.RowFieldCount; i++)
        {
            if (!_row.Cell(i).IsEmpty)
            {
                return $"the row has {_reader.RowFieldCount} cells and the header {Columns.Count}; "
                    + "a cell that holds the separator needs quotes";
            }
        }

        return null;
    }

    /// <summary>
    /// A row may leave out its last cells. But one that does so after full rows, and ends the file with no line end, is
    /// what a broken copy leaves.
    /// </summary>
    private string? Shortfall()
    {
        bool full = _reader.RowFieldCount >= Columns.Count;
        bool unfinished = _guard.UnfinishedLine == _nextLine - 1;
        if (unfinished && !full && _hasRows && !_hasShortRows)
        {
            return $"the file is cut short: it ends in cell {_reader.RowFieldCount} of this row's {Columns.Count}";
        }

        if (!full)
        {
            _remarks.Add(
                _row.Origin,
                "the row has fewer cells than the header, so the last columns are taken as empty"
            );
        }

        _hasShortRows |= !full;
        return null;
    }
}
