using System.Text.Json.Serialization;
using Fusion.Conjunctions;

namespace Fusion.Web;

/// <summary>One meeting of two objects, as it is now known.</summary>
/// <param name="Status">"watched", "warning", "withdrawn" or "passed".</param>
/// <param name="RadialM">Of the second object, on the first one's axes.</param>
/// <param name="Probability">The best figure, which holds for slow and curved encounters too.</param>
/// <param name="ProbabilityMax">The greatest over scalings of the covariance.</param>
/// <param name="Meaningful">False if the probability means nothing. The caveats say why.</param>
/// <param name="Age1S">The age of the first object's orbit at closest approach.</param>
internal sealed record EncounterView(
    string Id,
    string Status,
    Epoch TcaUtc,
    string Object1,
    string Object2,
    double MissM,
    [property: JsonPropertyName("speed_m_s")] double SpeedMS,
    double RadialM,
    double AlongM,
    double CrossM,
    double RadiusM,
    double? Probability,
    [property: JsonPropertyName("probability_2d")] double? Probability2d,
    double? ProbabilityMax,
    bool Meaningful,
    double? Age1S,
    double? Age2S,
    IReadOnlyList<string> Caveats
)
{
    public static EncounterView Of(Encounter encounter)
    {
        Conjunction c = encounter.Conjunction;
        return new(
            encounter.Id,
            ConjunctionTables.Name(encounter.Status),
            c.Time,
            c.First.Name,
            c.Second.Name,
            c.Miss,
            c.Speed,
            c.RelativePosition.X,
            c.RelativePosition.Y,
            c.RelativePosition.Z,
            c.Radius,
            c.Probability,
            c.Probability2d,
            c.MaxProbability,
            c.WhyMeaningless is null,
            c.First.Age,
            c.Second.Age,
            [.. c.Caveats()]
        );
    }
}

/// <summary>An encounter with its earlier estimates, oldest first, and the burns that would avoid it.</summary>
internal sealed record EncounterDetail(
    EncounterView Encounter,
    IReadOnlyList<EncounterEstimateView> History,
    IReadOnlyList<AvoidanceBurnView> Burns
)
{
    public static EncounterDetail Of(Encounter encounter) =>
        new(
            EncounterView.Of(encounter),
            [.. encounter.History.Select(e => new EncounterEstimateView(e.Known, e.Time, e.Miss, e.Probability))],
            [
                .. encounter.Burns.Select(b => new AvoidanceBurnView(
                    b.Time,
                    b.DeltaV,
                    b.Probability,
                    b.Miss,
                    b.NextObject,
                    b.NextProbability
                )),
            ]
        );
}

internal sealed record EncounterEstimateView(Epoch KnownUtc, Epoch TcaUtc, double MissM, double? Probability);

/// <summary>An impulse along the track by the first object, and the encounter after it.</summary>
/// <param name="NextObject">Of the riskiest other approach on the new path. Empty if there is none.</param>
internal sealed record AvoidanceBurnView(
    Epoch BurnUtc,
    [property: JsonPropertyName("along_m_s")] double AlongMS,
    double Probability,
    double MissM,
    string NextObject,
    double NextProbability
);

/// <summary>One satellite's risk from the fragments of one cloud that have no orbits of their own.</summary>
internal sealed record CloudRiskView(
    string Cloud,
    string Object,
    Epoch FromUtc,
    Epoch ToUtc,
    double Fragments,
    double ExpectedHits,
    double HitsPerFragment,
    Epoch? PeakUtc,
    double RadiusM,
    bool RadiusAssumed
)
{
    public static CloudRiskView Of(CloudRiskRow row) =>
        new(
            row.Cloud,
            row.Object,
            row.From,
            row.To,
            row.Fragments,
            row.ExpectedHits,
            row.Exposure.HitsPerFragment,
            row.Exposure.Peak,
            row.Radius,
            row.RadiusIsAssumed
        );
}
