using System.Buffers;

namespace Fusion.Pipeline;

/// <summary>The log as one append-only file, with one partition. An offset is a position in the file.</summary>
public sealed class LocalLog : ILog
{
    private readonly FileStream _file;
    private readonly Lock _writing = new();
    private TaskCompletionSource _grown = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _end = LogFormat.HeaderLength;

    /// <summary>Opens a log, or starts one. A record that a crash left unfinished is cut off.</summary>
    /// <param name="temporary">The file goes when the log is closed.</param>
    public LocalLog(string path, bool temporary = false)
    {
        (Name, _file) = (path, new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete, 1 << 16, temporary ? FileOptions.DeleteOnClose : FileOptions.None));
        if (_file.Length == 0)
        {
            _file.Write(LogFormat.Header());
            _file.Flush(flushToDisk: true);
            return;
        }

        LogFormat.CheckHeader(_file, path);
        while (LogFormat.Read(_file, path) is not null)
        {
            _end = _file.Position;
        }

        _file.SetLength(_end);
    }

    public string Name { get; }

    public int Partitions => 1;

    public Task AppendAsync(IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel = default)
    {
        var buffer = new ArrayBufferWriter<byte>();
        foreach (V1.LogMessage message in messages)
        {
            LogFormat.Write(buffer, message);
        }

        lock (_writing)
        {
            _file.Position = _end;
            _file.Write(buffer.WrittenSpan);
            _file.Flush(flushToDisk: true);
            Volatile.Write(ref _end, _file.Position);
            Interlocked.Exchange(ref _grown, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        }

        return Task.CompletedTask;
    }

    public (long Start, long End) Extent(int partition) => (LogFormat.HeaderLength, Volatile.Read(ref _end));

    public ILogReader Read(int partition, long offset) => new Reader(this, offset);

    public void Dispose() => _file.Dispose();

    private sealed class Reader(LocalLog log, long offset) : ILogReader
    {
        private readonly FileStream _file = new(log.Name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16) { Position = offset };

        public async Task<IReadOnlyList<LogRecord>> ReadAsync(int most, CancellationToken cancel)
        {
            while (Volatile.Read(ref log._grown).Task is var grown && _file.Position >= Volatile.Read(ref log._end))
            {
                await grown.WaitAsync(cancel);
            }

            List<LogRecord> records = [];
            for (long end = Volatile.Read(ref log._end), at = _file.Position; at < end && records.Count < most; at = _file.Position)
            {
                byte[] bytes = LogFormat.Read(_file, log.Name) ?? throw new InputException(log.Name, $"the file was cut short at byte {at} while in use");
                records.Add(new(at, _file.Position, bytes));
            }

            return records;
        }

        /// <summary>The coordinator's journal holds the offset, and nobody else watches this file.</summary>
        public void Commit(long next)
        {
        }

        public void Dispose() => _file.Dispose();
    }
}
