using System.Buffers;
using System.Globalization;

namespace Fusion.Formats;

/// <summary>Writes a CSV table whose numbers round-trip and whose text no spreadsheet takes for a formula.</summary>
internal sealed class CsvWriter : IDisposable
{
    /// <summary>Some sigmas for each of a large network's stations.</summary>
    private const int MostRecurring = 1000;

    private static readonly SearchValues<char> Quoted = SearchValues.Create(",;\"\r\n");

    private readonly TextWriter _writer;
    private readonly Dictionary<(double Value, string Format), string> _recurring = [];
    private bool _rowBegun;

    /// <summary>Rows often share a time, and its text is slow to make.</summary>
    private (Epoch? Value, string? Text) _lastTime;

    /// <param name="header">The column names, with commas between; null for none.</param>
    public CsvWriter(TextWriter writer, string? header)
    {
        _writer = writer;
        _writer.Write(header is null ? "" : header + "\n");
    }

    public CsvWriter Text(string? text)
    {
        text = LooksLikeFormula(text) ? "'" + text : text ?? "";
        return Cell(
            text.AsSpan().ContainsAny(Quoted) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text
        );
    }

    /// <summary>An empty cell for null or NaN.</summary>
    /// <param name="format">By default the shortest text that reads back to the same number.</param>
    public CsvWriter Number(double? value, string? format = null)
    {
        Span<char> text = stackalloc char[64];
        int length = 0;
        if (value is { } number && !double.IsNaN(number))
        {
            number.TryFormat(text, out length, format, CultureInfo.InvariantCulture);
        }

        return Cell(text[..length]);
    }

    /// <summary>As <see cref="Number"/>, for a column that has few values, such as a station's sigma.</summary>
    public CsvWriter Recurring(double value, string format)
    {
        if (!_recurring.TryGetValue((value, format), out string? text))
        {
            text = double.IsNaN(value) ? "" : value.ToString(format, CultureInfo.InvariantCulture);
            if (_recurring.Count < MostRecurring)
            {
                _recurring.Add((value, format), text);
            }
        }

        return Cell(text);
    }

    public CsvWriter Numbers(params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            Number(value);
        }

        return this;
    }

    /// <summary>Radians as degrees, to the 15 digits that the change of unit leaves true.</summary>
    public CsvWriter Angle(double? radians) => Number(radians / Constants.Degree, "G15");

    public CsvWriter Vector(Vector3d vector) => Numbers(vector.X, vector.Y, vector.Z);

    public CsvWriter Time(Epoch? time)
    {
        if (time != _lastTime.Value)
        {
            _lastTime = (time, time?.ToString());
        }

        return Cell(_lastTime.Text);
    }

    public CsvWriter Flag(bool value) => Cell(value ? "true" : "false");

    public void EndRow()
    {
        _writer.Write('\n');
        _rowBegun = false;
    }

    public void Dispose() => _writer.Dispose();

    /// <summary>Quotes that guard one already count too, so that reading undoes writing exactly.</summary>
    internal static bool LooksLikeFormula(ReadOnlySpan<char> text) =>
        text.TrimStart('\'') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];

    private CsvWriter Cell(ReadOnlySpan<char> text)
    {
        if (_rowBegun)
        {
            _writer.Write(',');
        }

        _writer.Write(text);
        _rowBegun = true;
        return this;
    }
}
