namespace Fusion.Formats;

/// <summary>
/// Reads every table that Fusion takes. Of a folder, an archive or a workbook it reads the parts that have the required
/// columns, and names the rest.
/// </summary>
internal static class CsvTable
{
    /// <summary>A plain table's column names, in lower case.</summary>
    public static IReadOnlyCollection<string> Columns(InputFile file)
    {
        using var table = new TableReader(file.Quiet());
        return table.Columns.Names;
    }

    /// <exception cref="InputException">A plain table lacks one of these columns.</exception>
    public static void Require(InputFile file, string[] names)
    {
        using var table = new TableReader(file.Quiet());
        table.Columns.Require(names);
    }

    /// <summary>Whether the file, or a part of it, is a table with all these columns. It may be of any kind.</summary>
    public static bool HasColumns(InputFile file, params string[] names) =>
        file.Parts() switch
        {
            [var only] => HeaderHas(only, names),
            var parts => parts.Any(part => PartHas(part, names)),
        };

    /// <summary>The one table that a reader takes: the first part with these columns.</summary>
    /// <exception cref="InputException">There are several parts, and none has them.</exception>
    public static InputFile One(InputFile file, params string[] names)
    {
        InputFile[] tables = Tables(file, names);
        foreach (InputFile table in tables[1..])
        {
            table.Notify($"not used: one table is wanted, and {tables[0].Name} comes first");
        }

        return tables[0];
    }

    /// <summary>The rows, one at a time: a row is valid only until the next is read.</summary>
    public static IEnumerable<CsvRow> Rows(InputFile file, params string[] required) =>
        Read(file, required, (_, row) => row.Fault is { } fault ? throw new InputException(row.Origin, fault) : row);

    /// <summary>The same, with those that have a <see cref="CsvRow.Fault"/>.</summary>
    public static IEnumerable<CsvRow> AllRows(InputFile file, string[] required) =>
        Read(file, required, (_, row) => row);

    /// <summary>
    /// An item for each row; where <paramref name="read"/> throws a <see cref="FormatException"/>, a rejection.
    /// </summary>
    public static IEnumerable<InputItem> Items(
        InputFile file,
        string[] required,
        bool observations,
        Func<CsvRow, InputItem> read
    ) => Read(file, required, (table, row) =>
        {
            InputItem item;
            try
            {
                item = row.Fault is { } fault ? throw new FormatException(fault) : read(row);
            }
            catch (FormatException error)
            {
                item = new Rejection(row.Origin, error.Message, row.Raw) { IsObservation = observations };
            }

            return item is Rejection && table.TakeAsHeader(required) ? null : item;
        });

    /// <param name="read">Gives null for a row that was a header.</param>
    private static IEnumerable<T> Read<T>(InputFile file, string[] required, Func<TableReader, CsvRow, T?> read)
        where T : class
    {
        foreach (InputFile part in Tables(file, required))
        {
            using var table = new TableReader(part);
            table.Columns.Require(required);
            while (table.NextRow() is { } row)
            {
                if (read(table, row) is { } result)
                {
                    yield return result;
                    table.Columns.RowWasRead |= result is not Rejection;
                    table.Columns.Survey(row);
                }
            }

            table.Columns.Report(part);
        }
    }

    private static InputFile[] Tables(InputFile file, string[] names)
    {
        IReadOnlyList<InputFile> parts = file.Parts();
        if (parts is [var only])
        {
            _ = only.Head();
            return [only];
        }

        ILookup<bool, InputFile> byFit = parts.ToLookup(part => PartHas(part, names));
        string wanted = $"the columns {string.Join(", ", names)}";
        if (!byFit[true].Any())
        {
            throw new InputException(file.Name, $"none of its {parts.Count:N0} files or sheets has {wanted}");
        }

        foreach (InputFile part in byFit[false])
        {
            part.Notify($"not used: it is no table with {wanted}");
        }

        return [.. byFit[true]];
    }

    private static bool PartHas(InputFile part, string[] names)
    {
        try
        {
            return HeaderHas(part, names);
        }
        catch (InputException error) when (error.IsForeign)
        {
            return false;
        }
    }

    private static bool HeaderHas(InputFile file, string[] names)
    {
        string[] lines = file.Head().Split('\n');
        TableLayout layout = TableLayout.Of(file.Quiet());
        return !names.Except(layout.Names(lines[layout.Skipped])).Any();
    }
}
