namespace Fusion.Formats;

/// <summary>
/// What one command reads from disk. Every file that it opens by path reports here, so no reader's notice is lost for
/// want of a listener, and no input is cleared away as an old result.
/// </summary>
internal sealed class InputScope : IDisposable
{
    private static readonly AsyncLocal<InputScope?> Ambient = new();

    private readonly Action<Notice> _listener;
    private readonly HashSet<Notice> _told = [];
    private readonly HashSet<string> _read = [];
    private readonly Lock _lock = new();

    /// <summary>Holds for the caller and all that it starts, until it is disposed.</summary>
    /// <param name="listener">Takes each notice once.</param>
    public InputScope(Action<Notice> listener)
    {
        _listener = listener;
        Ambient.Value = this;
    }

    public static InputScope? Current => Ambient.Value;

    public void Notify(Notice notice)
    {
        lock (_lock)
        {
            if (_told.Add(notice))
            {
                _listener(notice);
            }
        }
    }

    public void Opened(string path)
    {
        lock (_lock)
        {
            _read.Add(Path.GetFullPath(path));
        }
    }

    public bool HasRead(string path)
    {
        lock (_lock)
        {
            return _read.Contains(Path.GetFullPath(path));
        }
    }

    public void Dispose() => Ambient.Value = null;
}
