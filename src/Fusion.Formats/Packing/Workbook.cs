using System.Globalization;
using System.Text;
using System.Xml;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace Fusion.Formats;

/// <summary>
/// Turns the sheets of an Excel workbook into CSV, row for row, so that tables have one reader and a message's line is
/// the sheet's row. A cell gives its stored value, not the rounded one that it shows.
/// </summary>
internal static class Workbook
{
    // The library asks for Windows-1252 whatever the file holds.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Those that are not empty.</summary>
    /// <exception cref="InputException">It cannot be read.</exception>
    public static List<PlainFile> Sheets(string name, Stream stream, Spool spool)
    {
        List<PlainFile> sheets = [];
        try
        {
            stream.Position = 0;
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true });
            for (bool more = reader.ResultsCount > 0; more; more = reader.NextResult())
            {
                if (reader.FieldCount > 0)
                {
                    sheets.Add(new($"{name}/{reader.Name}", spool.Keep(name, Rows(reader))));
                }
            }
        }
        catch (InvalidPasswordException)
        {
            throw new InputException(name, "the workbook needs a password; save it without one");
        }
        catch (Exception error)
            when (error is ExcelReaderException or XmlException or KeyNotFoundException or NullReferenceException
                || Unpacker.IsDamage(error)
            )
        {
            return [PlainFile.Foreign(name, $"this cannot be read as an Excel workbook: {error.Message}")];
        }

        return sheets.Count > 0 ? sheets : [PlainFile.Foreign(name, "the workbook has no sheet with anything in it")];
    }

    private static IEnumerable<ArraySegment<byte>> Rows(IExcelDataReader sheet)
    {
        while (sheet.Read())
        {
            IEnumerable<string> cells = Enumerable.Range(0, sheet.FieldCount).Select(column => Cell(sheet, column));

            // A sheet of one column is text that was pasted in, such as element sets.
            string row = sheet.FieldCount == 1 ? Cell(sheet, 0) : string.Join(',', cells.Select(Quoted));
            yield return Encoding.UTF8.GetBytes(row + "\n");
        }
    }

    private static string Cell(IExcelDataReader sheet, int column) =>
        sheet.GetValue(column) switch
        {
            DateTime time => time.ToString("yyyy-MM-ddTHH:mm:ss.fff", CultureInfo.InvariantCulture),
            IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
            { } other => $"{other}".ReplaceLineEndings(" "),
            null => sheet.GetCellError(column) switch
            {
                null => "",
                CellError.NA => "#N/A",
                var error => $"#{error}!",
            },
        };

    private static string Quoted(string text) =>
        text.AsSpan().ContainsAny(",;|\t\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
}
