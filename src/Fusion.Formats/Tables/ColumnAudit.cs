namespace Fusion.Formats;

/// <summary>
/// Finds a table's columns for its reader, and holds that to the rule that every column is used or is named in a
/// message. One that holds something and that the reader never asked for gets a notice.
/// </summary>
internal sealed class ColumnAudit
{
    private readonly Origin _origin;
    private readonly string[] _headings;
    private readonly bool[] _asked;
    private readonly bool[] _filled;

    /// <summary>Every name that is known so far. A null is one that was asked for and is missing.</summary>
    private readonly Dictionary<string, Column?> _columns;

    /// <param name="headings">As they are written.</param>
    public ColumnAudit(string[] headings, Origin origin)
    {
        _origin = origin;
        _headings = headings;
        _asked = new bool[headings.Length];
        _filled = new bool[headings.Length];
        _columns = TableLayout
            .Columns([.. headings.Select(TableLayout.Name)], origin)
            .ToDictionary(entry => entry.Key, entry => (Column?)entry.Value);
        Names = [.. _columns.Keys];
    }

    /// <summary>In lower case, and under Fusion's own names too.</summary>
    public IReadOnlyCollection<string> Names { get; }

    public int Count => _headings.Length;

    /// <summary>Some row has been read to its end, so the reader has asked for all that it takes.</summary>
    public bool RowWasRead { get; set; }

    public Column? Find(string name)
    {
        if (!_columns.TryGetValue(name, out Column? column))
        {
            _columns[name] = null;
        }

        if (column is { } found)
        {
            _asked[found.Index] = true;
        }

        return column;
    }

    /// <exception cref="InputException">One of them is missing.</exception>
    public void Require(string[] names)
    {
        if (names.FirstOrDefault(name => !Names.Contains(name)) is { } missing)
        {
            string hint = TableLayout.MeantFor(missing, Names) is { } given ? $"; is {given} meant for it?" : "";
            throw new InputException(_origin, $"the table has no column {missing}{hint}") { IsForeign = true };
        }
    }

    /// <summary>Notes which of the columns that were not asked for hold something in a row.</summary>
    public void Survey(CsvRow row)
    {
        for (int i = 0; i < _asked.Length; i++)
        {
            _filled[i] = _filled[i] || (!_asked[i] && !row.Cell(i).IsEmpty);
        }
    }

    public void Report(InputFile file)
    {
        string[] missing = [.. _columns.Where(entry => entry.Value is null).Select(entry => entry.Key)];
        List<string> unused = [];
        foreach (int i in Enumerable.Range(0, Count).Where(i => _filled[i] && !_asked[i] && !IsRepeatedLabel(i)))
        {
            string name = TableLayout.Name(_headings[i]);
            string shown = name.Length > 0 ? Fields.Excerpt(_headings[i]) : $"number {i + 1}";
            if (missing.FirstOrDefault(wanted => TableLayout.MeantFor(wanted, [name]) is not null) is { } meant)
            {
                file.Notify(_origin, $"the column {shown} is not used; did you mean {meant}?");
            }
            else if (RowWasRead || !TableLayout.IsKnown(name))
            {
                unused.Add(shown);
            }
        }

        if (unused.Count > 0)
        {
            string list = string.Join(", ", unused);
            file.Notify(
                _origin,
                unused.Count == 1 ? $"the column {list} is not used" : $"these columns are not used: {list}"
            );
        }
    }

    /// <summary>
    /// The IERS puts a column named Type before each group of its values. All share the first one's fate.
    /// </summary>
    private bool IsRepeatedLabel(int index) => _headings[index] == "Type" && _asked[Array.IndexOf(_headings, "Type")];
}
