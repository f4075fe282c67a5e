using Fusion.Clouds;
using Fusion.Density;

namespace Fusion.Web;

/// <summary>
/// All that the list of attention is drawn from. <see cref="LiveSituation"/> asks a service for it, and
/// <see cref="RunReport"/> gathers it as a run's results are written.
/// </summary>
internal sealed record Situation
{
    /// <summary>The time of the newest observation. Null before the first.</summary>
    public Epoch? Now { get; init; }

    /// <summary>The start of the span that the tables must cover. By default only now must be.</summary>
    public Epoch? First { get; init; }

    /// <summary>With its tables of Earth orientation and space weather.</summary>
    public V1.Model Model { get; init; } = new();

    public IReadOnlyList<ObjectStanding> Objects { get; init; } = [];

    public IReadOnlyList<EventView> Events { get; init; } = [];

    /// <summary>It need hold only the warnings. Null if screening is off.</summary>
    public ConjunctionResults? Conjunctions { get; init; }

    public bool ForecastsReentries { get; init; }

    public IReadOnlyList<CloudStanding> Clouds { get; init; } = [];

    public IReadOnlyList<Spinner> Spinners { get; init; } = [];

    public DensityHistory Density { get; init; } = DensityHistory.Empty;

    public StationSummary Stations { get; init; } = new([], []);

    /// <summary>For the rows that are held back.</summary>
    public V1.Standing Standing { get; init; } = new();

    public IReadOnlyList<Rejection> Rejections { get; init; } = [];
}

/// <param name="Status">Null if it has no orbit.</param>
/// <param name="Doubt">Why its covariance is in doubt, or empty.</param>
/// <param name="Perigee">Its height in metres.</param>
internal sealed record ObjectStanding(
    string Name,
    TrackStatus? Status,
    string Doubt,
    long Used,
    long SetAside,
    double? Perigee
)
{
    /// <summary>An object with more than this share of its observations set aside needs a look.</summary>
    private const double MuchSetAside = 0.2;

    public bool HasMuchSetAside => IsMuch(SetAside, Used);

    public static bool IsMuch(long setAside, long used) => setAside > MuchSetAside * (used + setAside);

    public static ObjectStanding Of(ObjectOverview o)
    {
        double? perigee = o.Orbit?.State is { } state
            ? Chart.For(state.Position, state.Velocity).Elements(state).PerigeeRadius - Constants.EarthRadius
            : null;
        return new(o.Object, o.Orbit?.Status, o.Doubt, o.Used, o.SetAside, perigee);
    }

    public static ObjectStanding Of(V1.CatalogueRow row) =>
        new(
            row.Report.Object,
            row.Orbit is null ? null : (TrackStatus)row.Report.Status,
            row.Report.Doubt,
            row.Report.Used,
            row.Report.SetAside,
            row.HasPerigeeM ? row.PerigeeM : null
        );
}

/// <param name="Prefix">Its fragments' names begin so.</param>
/// <param name="Found">The time of its first record.</param>
internal sealed record CloudStanding(string Parent, string Prefix, Epoch Found, int HandedOver)
{
    public static CloudStanding Of(Cloud cloud) =>
        new(
            cloud.Origin.Parent,
            cloud.Origin.Prefix,
            cloud.History.IsEmpty ? cloud.Time : cloud.History[0].Time,
            cloud.HandedOver
        );

    public bool Holds(string name) => name == Parent || name.StartsWith(Prefix, StringComparison.Ordinal);
}

/// <summary>An object that spins, by the newest verdict on its light.</summary>
/// <param name="Found">The first of the verdicts in a row that say so.</param>
internal sealed record Spinner(string Name, Epoch Found, V1.SpinPeriod? Period)
{
    /// <summary>Null if it does not spin.</summary>
    public static Spinner? Of(V1.Modes modes)
    {
        V1.Verdict? first = modes
            .Verdicts.Reverse()
            .TakeWhile(verdict => verdict.Attitude == Characterization.ExpertBank.Spin)
            .LastOrDefault();
        return first is null ? null : new(modes.Object, first.Time.ToEpoch(), modes.Spin);
    }
}
