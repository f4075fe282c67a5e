namespace Fusion.Formats;

/// <summary>
/// Gathers the rows of a table that has one for each day, from every part of its file. A row that cannot be used is
/// named in a notice, and leaves a gap.
/// </summary>
internal static class DailyTable
{
    /// <summary>In order of day. Of two rows for one day, the first is kept.</summary>
    /// <param name="kind">What the file should be, for a refusal.</param>
    /// <param name="rows">Reads one plain file.</param>
    /// <exception cref="InputException">No row can be used.</exception>
    public static List<T> Read<T>(
        InputFile file,
        string kind,
        Func<InputFile, IEnumerable<DailyRow<T>>> rows,
        Func<T, T, bool> agree
    )
    {
        IReadOnlyList<InputFile> parts = file.Parts();
        SortedDictionary<double, T> days = [];
        List<Notice> notices = [];
        (Origin Origin, string Cause)? firstFault = null;
        foreach (InputFile part in parts.Select(part => part.Noting(notices.Add)))
        {
            using var remarks = new Remarks(part);
            try
            {
                _ = part.Head();
                foreach (DailyRow<T> row in rows(part))
                {
                    if (Take(row) is { } fault)
                    {
                        firstFault ??= (row.Origin, fault);
                        remarks.Add(row.Origin, $"{fault}, so the row is not used");
                    }
                }
            }
            catch (InputException error) when (error.IsForeign && parts.Count > 1)
            {
                part.Notify($"not used: {error.Cause}");
            }
        }

        if (days.Count == 0)
        {
            throw firstFault is var (origin, cause)
                ? new InputException(origin, $"{cause}; and no other row can be used either. Is this {kind}?")
                : new InputException(file.Name, $"this is not {kind}");
        }

        notices.ForEach(notice => file.Notify(notice.Origin, notice.Text));
        return [.. days.Values];

        string? Take(DailyRow<T> row)
        {
            try
            {
                var (day, value) = row.Read();
                return days.TryAdd(day, value) || agree(days[day], value)
                    ? null
                    : "an earlier row gives other values for this day";
            }
            catch (FormatException error)
            {
                return error.Message;
            }
        }
    }

    /// <summary>The rows of a CSV table.</summary>
    public static IEnumerable<DailyRow<T>> Rows<T>(InputFile file, string[] required, Func<CsvRow, (double, T)> read) =>
        CsvTable
            .AllRows(file, required)
            .Select(row => new DailyRow<T>(row.Origin, () =>
                row.Fault is { } fault ? throw new FormatException(fault) : read(row)
            ));

    /// <summary>
    /// The rows of a text file. Lines of words above the first row are its header, and CelesTrak's marks part its
    /// sections. A section that does not end is a sign of a file cut short.
    /// </summary>
    /// <param name="isRow">Whether a line, without its indent, begins as a row does.</param>
    public static IEnumerable<DailyRow<T>> Lines<T>(
        InputFile file,
        Func<string, bool> isRow,
        Func<string, (double, T)> read
    )
    {
        bool inHeader = true;
        bool inSection = false;
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            string line = text.TrimStart();
            string[] words = line.Length > 0 && char.IsLetter(line[0]) ? Fields.Words(line) : [];
            if (isRow(line))
            {
                inHeader = false;
                audit.Use();
                yield return new(origin, () => read(line));
            }
            else if (words is ["BEGIN" or "END" or ['N', 'U', 'M', '_', ..], _])
            {
                inSection = words[0] == "BEGIN";
                audit.Use(whole: !inSection);
            }
            else if (inHeader && !HoldsNumbers(line))
            {
                audit.Use();
            }
        }

        if (inSection)
        {
            file.Notify("the last section has no END line, so the file may have been cut short");
        }
    }

    /// <summary>Several numbers with decimals are what is left of a row, and no header.</summary>
    private static bool HoldsNumbers(string line) =>
        Fields.Words(line).Count(word => word.Contains('.') && word.All(c => c is '.' or '-' || char.IsAsciiDigit(c)))
        > 1;
}

/// <param name="Read">Gives the row's MJD and values, or throws a <see cref="FormatException"/>.</param>
internal readonly record struct DailyRow<T>(Origin Origin, Func<(double Day, T Value)> Read);
