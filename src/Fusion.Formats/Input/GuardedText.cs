namespace Fusion.Formats;

/// <summary>Text whose lines all end in LF, and which refuses to go on past the <see cref="Limits"/>.</summary>
/// <param name="separator">What must come at least once in every <see cref="Limits.LineLength"/> characters.</param>
internal sealed class GuardedText(TextReader source, string name, char separator, long longest) : TextReader
{
    private readonly char[] _buffer = new char[1 << 14];
    private int _next;
    private int _end;
    private int _run;
    private long _total;
    private long _line = 1;
    private bool _afterReturn;

    /// <summary>The line that was read last is the end of the text, and has no line end.</summary>
    public bool LastLineUnfinished { get; private set; }

    public override int Peek() => Fill() ? _buffer[_next] : -1;

    public override int Read() => Fill() ? _buffer[_next++] : -1;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int count = Fill() ? Math.Min(buffer.Length, _end - _next) : 0;
        _buffer.AsSpan(_next, count).CopyTo(buffer);
        _next += count;
        return count;
    }

    public override string? ReadLine()
    {
        string? line = null;
        while (Fill())
        {
            ReadOnlySpan<char> rest = _buffer.AsSpan(_next.._end);
            int stop = rest.IndexOf('\n');
            line = string.Concat(line, stop < 0 ? rest : rest[..stop]);
            _next = stop < 0 ? _end : _next + stop + 1;
            LastLineUnfinished = stop < 0;
            if (stop >= 0)
            {
                break;
            }
        }

        return line;
    }

    protected override void Dispose(bool disposing)
    {
        source.Dispose();
        base.Dispose(disposing);
    }

    private bool Fill()
    {
        while (_next == _end)
        {
            int count = PlainFile.Unpacking(name, () => source.Read(_buffer));
            if (count == 0)
            {
                return false;
            }

            _next = 0;
            _end = 0;
            _total = _total + count;
            if (_total > longest)
            {
                throw new InputException(
                    name,
                    $"the text is longer than the limit of {longest:N0} characters; split the file"
                );
            }

            Keep(count);
        }

        return true;
    }

    private void Keep(int count)
    {
        foreach (char read in _buffer.AsSpan(0, count))
        {
            // Joined files leave byte-order marks inside, and DOS ends a file with Ctrl-Z.
            bool dropped = (read == '\n' && _afterReturn) || read is '\uFEFF' or '\u001A';
            _afterReturn = read == '\r';
            if (!dropped)
            {
                char kept = _afterReturn ? '\n' : read;
                _buffer[_end++] = kept;
                _line += kept == '\n' ? 1 : 0;
                _run = kept == separator ? 0 : _run + 1;
                if (_run > Limits.LineLength)
                {
                    throw new InputException(
                        new Origin(name, _line),
                        $"the line is longer than the limit of {Limits.LineLength:N0} characters"
                    );
                }
            }
        }
    }
}
