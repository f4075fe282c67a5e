namespace Fusion.Characterization;

/// <summary>
/// One object's magnitudes and verdicts. A late magnitude sends the experts back to the oldest checkpoint, so the
/// verdicts are those of the magnitudes in time order.
/// </summary>
internal sealed record LightHistory
{
    /// <summary>Empty for the built-in bank.</summary>
    public ImmutableArray<Expert> List { get; init; } = [];

    /// <summary>The experts before <see cref="Points"/>. A magnitude from before its last is too late.</summary>
    public CharacterizerState Oldest { get; init; } = new();

    /// <summary>The checkpoint that will next become the oldest.</summary>
    public CharacterizerState? Middle { get; init; }

    public CharacterizerState Newest { get; init; } = new();

    public ImmutableArray<LightPoint> Points { get; init; } = [];

    /// <summary>One for each of <see cref="Points"/>, after any that were reached under an earlier list.</summary>
    public ImmutableArray<Verdict> Verdicts { get; init; } = [];

    public ImmutableArray<TrackEvent> Events { get; init; } = [];

    /// <summary>The magnitudes that came too late to be weighed.</summary>
    public long TooLate { get; init; }

    /// <summary>Starts the experts afresh under another list. The verdicts so far stand.</summary>
    public LightHistory Under(ImmutableArray<Expert> list)
    {
        var fresh = new CharacterizerState { Period = Newest.Period, Last = Newest.Last };
        return this with { List = list, Oldest = fresh, Middle = null, Newest = fresh, Points = [] };
    }

    /// <param name="fresh">In any order.</param>
    public LightHistory Take(IEnumerable<LightPoint> fresh, Gating gating)
    {
        LightPoint[] given = [.. fresh];
        LightPoint[] taken = [.. InOrder(given.Where(point => !(point.Time <= Oldest.Last?.Time)))];
        bool late = taken.Length > 0 && taken[0].Time <= Newest.Last?.Time;
        var experts = new Characterizer(List, gating, late ? Oldest : Newest);
        ImmutableArray<LightPoint> points = late ? [.. InOrder(Points.Concat(taken))] : Points.AddRange(taken);
        Verdict[] verdicts = [.. points.Skip(late ? 0 : Points.Length).Select(experts.Take)];
        return this with
        {
            Middle = late && taken[0].Time <= Middle?.Last?.Time ? null : Middle,
            Newest = experts.Known,
            Points = points,
            Verdicts = [.. Verdicts.SkipLast(late ? Points.Length : 0), .. verdicts],
            Events = [.. Events.Where(announced => !late || announced.Time <= Oldest.Last?.Time), .. experts.Events],
            TooLate = TooLate + given.Length - taken.Length,
        };
    }

    /// <summary>Keeps between one and two times this many seconds behind the newest magnitude.</summary>
    public LightHistory Forget(double seconds)
    {
        if (Middle?.Last?.Time is not { } cut)
        {
            return this with { Middle = Newest };
        }

        if (!(Newest.Last?.Time - cut > seconds))
        {
            return this;
        }

        return this with
        {
            Oldest = Middle,
            Middle = Newest,
            Points = Points.RemoveAll(point => point.Time <= cut),
            Verdicts = Verdicts.RemoveAll(verdict => verdict.Time <= cut),
            Events = Events.RemoveAll(announced => announced.Time <= cut),
        };
    }

    private static IEnumerable<LightPoint> InOrder(IEnumerable<LightPoint> points) =>
        points
            .OrderBy(point => point.Time)
            .ThenBy(point => point.Station, StringComparer.Ordinal)
            .ThenBy(point => point.Magnitude);
}
