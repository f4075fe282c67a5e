using Sylvan.Data.Csv;

namespace Fusion.Formats;

/// <summary>The row in hand of a CSV table. Columns are found by name; one that is missing reads as empty.</summary>
internal sealed class CsvRow(CsvDataReader reader, ColumnAudit columns, DecimalMark mark)
{
    /// <summary>A table with more different texts than this has few that repeat.</summary>
    private const int MostSharedTexts = 100_000;

    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _texts = new Dictionary<
        string,
        string
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    public Origin Origin { get; internal set; }

    /// <summary>The row as it stands in the file.</summary>
    public string Raw => reader.GetRawRecordSpan().TrimEnd("\r\n").ToString();

    /// <summary>Why the cells cannot be matched with the header's names, or null.</summary>
    internal string? Fault { get; set; }

    /// <summary>Whether the cell holds a value, and not just a mark for none.</summary>
    public bool Has(string column) => Cell(column) is { IsEmpty: false } cell && !Spellings.MeansNone(cell);

    /// <summary>
    /// A cell's text, without the quote that guards a formula from spreadsheets. Equal names share one string.
    /// </summary>
    public string Text(string column)
    {
        ReadOnlySpan<char> cell = Cell(column);
        if (cell.IsEmpty)
        {
            return "";
        }

        cell = cell is ['\'', .. var rest] && CsvWriter.LooksLikeFormula(rest) ? rest : cell;
        if (!_texts.TryGetValue(cell, out string? text))
        {
            text = cell.ToString();
            if (_texts.Dictionary.Count < MostSharedTexts)
            {
                _texts.Dictionary[text] = text;
            }
        }

        return text;
    }

    /// <summary>
    /// An object's name. Where the decimal mark is no point, a point in a number parts its thousands.
    /// </summary>
    public string Object(string column)
    {
        string text = Text(column);
        return mark != DecimalMark.Point && text is [_, .., '.', _, _, _]
            ? CatalogNumber.Plain(text.Replace('.', ',')) ?? text
            : text;
    }

    /// <summary>In the unit of the column's name. A unit in the cell overrides that of the header.</summary>
    public double? Number(string column)
    {
        if (columns.Find(column) is not { } found || Cell(found.Index) is not { IsEmpty: false } cell)
        {
            return null;
        }

        if (!char.IsAsciiDigit(cell[^1]) && ColumnUnits.InCell(cell.ToString(), column) is var (number, unit))
        {
            return Spellings.Number(number, column, mark, unit.Power) / unit.Divisor;
        }

        return Spellings.Number(cell, column, mark, found.Power) / found.Divisor;
    }

    public double Required(string column) =>
        Number(column)
        ?? throw new FormatException(
            Text(column) is { Length: > 0 } text
                ? $"{column} is \"{text}\", which is not a number"
                : $"{column} is empty"
        );

    /// <summary>A column in degrees, as radians.</summary>
    public double? Angle(string column) => Number(column) * Constants.Degree;

    public Epoch Time(string column) => Spellings.Time(Cell(column), column, columns.Find(column)?.DayNumber ?? false);

    public bool Flag(string column) =>
        Text(column).ToUpperInvariant() switch
        {
            "" or "FALSE" or "NO" or "0" => false,
            "TRUE" or "YES" or "1" => true,
            _ => throw new FormatException($"{column} is \"{Text(column)}\", which is neither true nor false"),
        };

    /// <summary>
    /// Claims columns that the format defines and that cannot change a result, so they get no notice.
    /// </summary>
    public void PassOver(IEnumerable<string> names)
    {
        foreach (string name in names)
        {
            _ = columns.Find(name);
        }
    }

    internal ReadOnlySpan<char> Cell(int index) =>
        index < reader.RowFieldCount ? reader.GetFieldSpan(index).Trim() : [];

    private ReadOnlySpan<char> Cell(string column) => columns.Find(column) is { } found ? Cell(found.Index) : [];
}
