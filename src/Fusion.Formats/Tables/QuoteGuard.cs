namespace Fusion.Formats;

/// <summary>
/// A table's text, less any quotation mark that opens a cell and does not close it. Such a mark would swallow the rows
/// after it. Every line that comes out has a line end.
/// </summary>
/// <param name="first">Where the text's next line stands.</param>
internal sealed class QuoteGuard(GuardedText source, char delimiter, Origin first, Remarks remarks) : TextReader
{
    /// <summary>No note in a cell runs to more lines than this.</summary>
    private const int MostLinesInCell = 100;

    private readonly List<string> _ahead = [];
    private string _record = "";
    private int _next = 1;
    private long _line = first.Line;
    private int? _delimitersInRow;

    /// <summary>The number of the last line, once it has been read and has no line end.</summary>
    public long? UnfinishedLine { get; private set; }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int written = 0;
        while (written < buffer.Length && (_next <= _record.Length || TakeRecord()))
        {
            int count = Math.Min(buffer.Length - written, _record.Length - _next);
            _record.AsSpan(_next, count).CopyTo(buffer[written..]);
            _next += count;
            written += count;
            if (written < buffer.Length)
            {
                buffer[written++] = '\n';
                _next++;
            }
        }

        return written;
    }

    /// <summary>Where the quoted text that goes on at <paramref name="from"/> ends. Two marks stand for one.</summary>
    private static int? ClosingQuote(string text, int from)
    {
        for (int at = text.IndexOf('"', from); at >= 0; at = text.IndexOf('"', at + 2))
        {
            if (at + 1 == text.Length || text[at + 1] != '"')
            {
                return at;
            }
        }

        return null;
    }

    private bool TakeRecord()
    {
        if (Ahead(0) is not { } record)
        {
            return false;
        }

        _delimitersInRow ??= Math.Max(1, record.AsSpan().Count(delimiter));
        int lines = 1;
        while (UnclosedQuote(record) is { } open)
        {
            if (record.Length < Limits.LineLength && ClosingLine(record[open..], lines) is { } last)
            {
                record = string.Join('\n', _ahead[lines..(last + 1)].Prepend(record));
                lines = last + 1;
            }
            else
            {
                remarks.Add(first with { Line = _line }, "a quotation mark is never closed, so it is left out");
                record = record.Remove(open, 1);
            }
        }

        _ahead.RemoveRange(0, lines);
        _line += lines;
        _record = record;
        _next = 0;
        return true;
    }

    private string? Ahead(int index)
    {
        while (_ahead.Count <= index && source.ReadLine() is { } line)
        {
            UnfinishedLine = source.LastLineUnfinished ? _line + _ahead.Count : null;
            _ahead.Add(line);
        }

        return index < _ahead.Count ? _ahead[index] : null;
    }

    /// <summary>A mark quotes only at the start of a cell.</summary>
    private int? UnclosedQuote(string record)
    {
        for (int at = record.IndexOf('"'); at >= 0; at = record.IndexOf('"', at + 1))
        {
            if (at == 0 || record[at - 1] == delimiter)
            {
                if (ClosingQuote(record, at + 1) is not { } end)
                {
                    return at;
                }

                at = end;
            }
        }

        return null;
    }

    /// <summary>
    /// The line ahead on which a cell of several lines ends. There is none if the next mark does not end a cell, or if
    /// the text before it holds a whole row's delimiters.
    /// </summary>
    private int? ClosingLine(string begun, int from)
    {
        int delimiters = begun.AsSpan().Count(delimiter);
        for (int index = from; index < from + MostLinesInCell && Ahead(index) is { } line; index++)
        {
            int? end = ClosingQuote(line, 0);
            delimiters += line.AsSpan(0, end ?? line.Length).Count(delimiter);
            if (delimiters >= _delimitersInRow)
            {
                return null;
            }

            if (end is { } at)
            {
                return at + 1 == line.Length || line[at + 1] == delimiter ? index : null;
            }
        }

        return null;
    }
}
