namespace Fusion.Pipeline;

/// <summary>An observation's time, and what tells its pass from another.</summary>
internal readonly record struct Witness(Epoch Time, string Pass)
{
    public static Witness Of(V1.Observation seen) => new(seen.Time.ToEpoch(), $"{seen.Station}\n{seen.Object}");
}

/// <summary>
/// The time that the data have reached. It moves on the word of the data as a whole: a row far ahead, such as one with
/// the wrong month, moves it only once others bear it out.
/// </summary>
internal sealed class EventTime(Epoch? start)
{
    /// <summary>A row further ahead than this, in seconds, needs another near it. It is the shortest history.</summary>
    public const double Near = 7 * Constants.Day;

    /// <summary>A whole pass can have the wrong month, so beyond this a second pass is needed.</summary>
    private const double WrongMonth = 25 * Constants.Day;

    /// <summary>
    /// Two far rows bear each other out within this, which sparse data keep to and wrong years do not.
    /// </summary>
    private const double SparsestData = 90 * Constants.Day;

    private const int MostDoubted = 1000;

    private readonly List<Witness> _doubted = [];

    public Epoch? Now { get; private set; } = start;

    /// <summary>The far rows that nothing has borne out yet, one for each pass.</summary>
    public IReadOnlyList<Witness> Doubted => _doubted;

    public static bool IsFar(Epoch time, Epoch? now) => time - now > Near;

    /// <summary>Jumps to a time that is borne out, and on through the doubted rows that are near it.</summary>
    private void Reach(Epoch time)
    {
        Now = Epoch.Max(time, Now ?? time);
        while (_doubted.FindIndex(row => !IsFar(row.Time, Now)) is >= 0 and var reached)
        {
            Now = Epoch.Max(_doubted[reached].Time, Now.Value);
            _doubted.RemoveAt(reached);
        }
    }

    public void Note(V1.Observation seen)
    {
        Epoch time = seen.Time.ToEpoch();
        if (IsFar(time, Now))
        {
            Note(Witness.Of(seen));
        }
        else
        {
            Pass(time);
        }
    }

    public void Note(Witness row)
    {
        if (!IsFar(row.Time, Now))
        {
            Pass(row.Time);
            return;
        }

        Epoch? borneOut = _doubted
            .Where(other => BearOut(row, other))
            .Max(other => (Epoch?)Epoch.Min(row.Time, other.Time));
        if (borneOut is not null || !_doubted.Exists(other => IsSamePass(row, other)))
        {
            _doubted.RemoveRange(0, Math.Max(0, _doubted.Count + 1 - MostDoubted));
            _doubted.Add(row);
        }

        if (borneOut is { } time)
        {
            Reach(time);
        }
    }

    /// <summary>Moves on in the ordinary way. A doubted row that it comes near was a slip, and is forgotten.</summary>
    public void Pass(Epoch time)
    {
        Now = Epoch.Max(time, Now ?? time);
        if (_doubted.Count > 0)
        {
            _doubted.RemoveAll(row => !IsFar(row.Time, Now));
        }
    }

    private static bool IsSamePass(Witness a, Witness b) =>
        a.Pass == b.Pass && Math.Abs(a.Time - b.Time) <= Passes.LongestSpan;

    private bool BearOut(Witness a, Witness b)
    {
        bool needsSecondPass = Epoch.Min(a.Time, b.Time) - Now > WrongMonth;
        bool isAnother = needsSecondPass ? !IsSamePass(a, b) : a != b;
        return isAnother && Math.Abs(a.Time - b.Time) <= SparsestData;
    }
}
