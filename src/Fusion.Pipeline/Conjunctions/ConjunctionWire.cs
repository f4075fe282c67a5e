using Fusion.Conjunctions;
using Wire = Fusion.V1.Encounter.Types;

namespace Fusion.Pipeline;

/// <summary>Encounters and the settings of screening, to and from protobuf.</summary>
internal static class ConjunctionWire
{
    /// <summary>Null if none was given.</summary>
    public static double? Radius(this V1.Model model) =>
        model.Screening is { HasRadiusM: true } ? model.Screening.RadiusM : null;

    public static double Threshold(this V1.Model model) =>
        model.Screening is { HasThreshold: true } ? model.Screening.Threshold : Conjunction.DefaultThreshold;

    /// <summary>Null if screening is off.</summary>
    public static WatchSettings? Watch(this V1.Model model) =>
        model.Screening is { AheadS: > 0 } w
            ? new(w.AheadS, w.HasWithinM ? w.WithinM : WatchSettings.DefaultWithin, model.Radius(), model.Threshold())
            : null;

    public static WatchSettings? Watch(this V1.ScreeningStanding standing) =>
        new V1.Model { Screening = standing.Settings }.Watch();

    public static V1.Encounter ToWire(this Encounter encounter)
    {
        Conjunction c = encounter.Conjunction;
        return new V1.Encounter
        {
            Id = encounter.Id,
            Status = (Wire.Status)encounter.Status,
            First = ToWire(c.First),
            Second = ToWire(c.Second),
            RadiusM = c.Radius,
            RadiusAssumed = c.RadiusIsAssumed,
            Diluted = c.IsDiluted,
            History = { encounter.History.Select(ToWire) },
            Burns = { encounter.Burns.Select(ToWire) },
        }
            .Set(c.Probability, (w, x) => w.Probability = x)
            .Set(c.Probability2d, (w, x) => w.Probability2D = x)
            .Set(c.MaxProbability, (w, x) => w.ProbabilityMax = x);
    }

    /// <summary>
    /// For the topic: with what a consumer would otherwise work out, and without the older estimates.
    /// </summary>
    public static V1.Encounter ToUpdate(this Encounter encounter)
    {
        Conjunction c = encounter.Conjunction;
        V1.Encounter w = (encounter with { History = [.. encounter.History.TakeLast(1)] }).ToWire();
        w.TcaUtc = c.Time.ToString();
        w.MissM = c.Miss;
        w.SpeedMS = c.Speed;
        w.Caveats.AddRange(c.Caveats());
        return w;
    }

    public static Encounter ToEncounter(this V1.Encounter w)
    {
        var conjunction = new Conjunction(ToObject(w.First), ToObject(w.Second))
        {
            Radius = w.RadiusM,
            RadiusIsAssumed = w.RadiusAssumed,
            Probability = w.HasProbability ? w.Probability : null,
            Probability2d = w.HasProbability2D ? w.Probability2D : null,
            MaxProbability = w.HasProbabilityMax ? w.ProbabilityMax : null,
            IsDiluted = w.Diluted,
        };
        return new(w.Id, conjunction, (EncounterStatus)w.Status, [.. w.History.Select(ToEstimate)])
        {
            Burns = [.. w.Burns.Select(ToBurn)],
        };
    }

    private static Wire.Body ToWire(ConjunctionObject body) =>
        new()
        {
            Object = body.Name,
            State = body.State.ToWire(),
            CovarianceSi = { body.Covariance },
            Basis = (Wire.Basis)body.Basis,
            Doubt = body.Doubt,
            UpperBound = body.IsUpperBound,
            OrbitEpoch = body.OrbitEpoch?.ToWire(),
            Name = body.CommonName,
            Designator = body.Designator,
            Class = body.Class,
        };

    private static ConjunctionObject ToObject(Wire.Body w) =>
        new(w.Object, w.State.ToState(), [.. w.CovarianceSi])
        {
            Basis = (CovarianceBasis)w.Basis,
            Doubt = w.Doubt,
            IsUpperBound = w.UpperBound,
            OrbitEpoch = w.OrbitEpoch?.ToEpoch(),
            CommonName = w.Name,
            Designator = w.Designator,
            Class = w.Class,
        };

    private static Wire.Estimate ToWire(EncounterEstimate estimate) =>
        new Wire.Estimate
        {
            Known = estimate.Known.ToWire(),
            Tca = estimate.Time.ToWire(),
            MissM = estimate.Miss,
        }.Set(estimate.Probability, (w, x) => w.Probability = x);

    private static EncounterEstimate ToEstimate(Wire.Estimate w) =>
        new(w.Known.ToEpoch(), w.Tca.ToEpoch(), w.MissM, w.HasProbability ? w.Probability : null);

    private static Wire.Burn ToWire(AvoidanceBurn burn) =>
        new()
        {
            Time = burn.Time.ToWire(),
            AlongMS = burn.DeltaV,
            Probability = burn.Probability,
            MissM = burn.Miss,
            Screened = burn.IsScreened,
            NextObject = burn.NextObject,
            NextProbability = burn.NextProbability,
        };

    private static AvoidanceBurn ToBurn(Wire.Burn w) =>
        new(w.Time.ToEpoch(), w.AlongMS, w.Probability, w.MissM)
        {
            IsScreened = w.Screened,
            NextObject = w.NextObject,
            NextProbability = w.NextProbability,
        };
}
