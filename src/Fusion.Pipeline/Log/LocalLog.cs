using System.Globalization;

namespace Fusion.Pipeline;

/// <summary>
/// The log as a folder of append-only files, with one partition. An offset counts the bytes of all earlier records, and
/// each file is named for the offset at which it begins.
/// </summary>
internal sealed class LocalLog : ILog
{
    private readonly string _folder;
    private readonly bool _temporary;
    private readonly Lock _writing = new();
    private TaskCompletionSource _grown = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile ImmutableList<long> _segments;
    private FileStream _file;
    private long _end;

    /// <summary>Opens a log, or starts one. What a crash left unfinished at its end is cut off.</summary>
    /// <param name="temporary">The folder goes when the log is closed.</param>
    /// <exception cref="InputException">
    /// The newest file is damaged before its end, or is from a newer Fusion.
    /// </exception>
    public LocalLog(string folder, bool temporary = false)
    {
        _folder = Directory.CreateDirectory(folder).FullName;
        _temporary = temporary;
        _segments =
        [
            .. Directory
                .GetFiles(folder, "*.log")
                .Select(file => long.TryParse(Path.GetFileNameWithoutExtension(file), out long start) ? start : -1)
                .Where(start => start >= 0)
                .Order()
                .DefaultIfEmpty(),
        ];
        _file = OpenSegment(_segments[^1]);
        try
        {
            using var reading = new FileStream(
                _file.Name,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite,
                1 << 16
            );
            long whole = LogFormat.WholeLength(reading, _file.Name);
            CutOff = _file.Length - whole;
            _end = _segments[^1] + whole - LogFormat.HeaderLength;
            _file.SetLength(whole);

            // Every older record is valid in this version, and the file may now get newer ones.
            _file.Position = 0;
            _file.Write(LogFormat.Header());
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public string Name => "log";

    public int Partitions => 1;

    /// <summary>The bytes of a torn end that were cut off on opening.</summary>
    public long CutOff { get; }

    /// <summary>
    /// A file goes once all of it is committed and this long has passed since it was last written. Null keeps every
    /// file.
    /// </summary>
    public TimeSpan? Retention { get; init; }

    /// <summary>A new file is begun when the last has reached this size.</summary>
    public long SegmentBytes { get; init; } = 64 << 20;

    public string Folder => _folder;

    public static bool Exists(string folder) =>
        Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*.log").Any();

    /// <summary>A write waits for the disk, so it leaves the caller's thread.</summary>
    public Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default) =>
        Task.Run(() => Append(Recording.Records(messages).Span), CancellationToken.None);

    /// <summary>An open file can still be written once it is deleted, but nothing would ever read it.</summary>
    /// <exception cref="IOException">The newest file is gone.</exception>
    public void CheckPresent()
    {
        string newest = PathOf(_segments[^1]);
        if (!File.Exists(newest))
        {
            throw new IOException($"{newest} is gone; restore the log from a backup, or begin a new state");
        }
    }

    public (long Start, long End) Extent(int partition) => (_segments[0], Volatile.Read(ref _end));

    public ILogReader Read(int partition, long offset) => new Reader(this, offset);

    public void Dispose()
    {
        _file.Dispose();
        if (_temporary)
        {
            Directory.Delete(_folder, recursive: true);
        }
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        lock (_writing)
        {
            CheckPresent();
            try
            {
                Write(bytes);
            }
            catch (Exception error) when (error is not IOException && DiskSpace.IsRefusal(error))
            {
                throw new IOException($"{_file.Name} cannot be written: {error.Message}", error);
            }

            Volatile.Write(ref _end, _end + bytes.Length);
            Interlocked.Exchange(ref _grown, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        }
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        long length = _end - _segments[^1];
        if (_file.Length != LogFormat.HeaderLength + length)
        {
            // An earlier write failed part of the way, as on a full disk.
            _file.SetLength(LogFormat.HeaderLength + length);
        }

        if (length >= SegmentBytes)
        {
            Interlocked.Exchange(ref _file, OpenSegment(_end)).Dispose();
            _segments = _segments.Add(_end);
            length = 0;
        }

        _file.Position = LogFormat.HeaderLength + length;
        _file.Write(bytes);
        _file.Flush(flushToDisk: !_temporary);
    }

    private string PathOf(long segment) =>
        Path.Combine(_folder, segment.ToString("D20", CultureInfo.InvariantCulture) + ".log");

    private FileStream OpenSegment(long segment)
    {
        var file = new FileStream(
            PathOf(segment),
            FileMode.OpenOrCreate,
            FileAccess.ReadWrite,
            FileShare.ReadWrite | FileShare.Delete,
            0
        );
        if (file.Length < LogFormat.HeaderLength)
        {
            file.Write(LogFormat.Header());
            file.Flush(flushToDisk: !_temporary);
        }

        return file;
    }

    private void Trim(long committed)
    {
        lock (_writing)
        {
            while (
                _segments is [var oldest, var next, ..]
                && next <= committed
                && DateTime.UtcNow - File.GetLastWriteTimeUtc(PathOf(oldest)) >= Retention
            )
            {
                _segments = _segments.RemoveAt(0);
                File.Delete(PathOf(oldest));
            }
        }
    }

    private sealed class Reader(LocalLog log, long offset) : ILogReader
    {
        private FileStream? _file;
        private long _segment = -1;

        public async Task<IReadOnlyList<LogRecord>> ReadAsync(
            int most,
            CancellationToken cancel,
            long until = long.MaxValue
        )
        {
            // The signal is taken before the end is read, so that no write between the two is missed.
            Task grown = Volatile.Read(ref log._grown).Task;
            while (offset == Volatile.Read(ref log._end) && offset < until)
            {
                await grown.WaitAsync(cancel);
                grown = Volatile.Read(ref log._grown).Task;
            }

            var (start, end) = log.Extent(0);
            if (offset < start || offset > end)
            {
                throw new IOException(
                    $"{log._folder} holds the offsets {start} to {end}, but {offset} is wanted: part of the log is gone"
                );
            }

            // What the file's buffer held beyond the old end may have been written over since.
            _file?.Flush();
            List<LogRecord> records = [];
            while (offset < Math.Min(end, until) && records.Count < most)
            {
                FileStream file = FileAtOffset();
                byte[] bytes = LogFormat.Read(file, file.Name)
                    ?? throw new InputException(
                        file.Name,
                        $"the file is cut short before the log's offset {offset} ends"
                    );
                long next = offset + LogFormat.FrameLength + bytes.Length;
                records.Add(new(offset, next, bytes));
                offset = next;
            }

            return records;
        }

        /// <summary>The coordinator's journal holds the offset, so this only lets old files go.</summary>
        public void Commit(long next) => log.Trim(next);

        public void Dispose() => _file?.Dispose();

        private FileStream FileAtOffset()
        {
            ImmutableList<long> segments = log._segments;
            int place = segments.BinarySearch(offset);
            long segment = place >= 0 ? offset : segments[Math.Max(0, ~place - 1)];
            if (_file is null || segment > _segment)
            {
                _file?.Dispose();
                _segment = segment;
                _file = new(
                    log.PathOf(segment),
                    FileMode.Open,
                    FileAccess.Read,
                    FileShare.ReadWrite | FileShare.Delete,
                    1 << 16
                );
                LogFormat.CheckHeader(_file, _file.Name);
                _file.Position = offset - segment + LogFormat.HeaderLength;
            }

            return _file;
        }
    }
}
