using Fusion.Conjunctions;

namespace Fusion.Formats;

/// <summary>One satellite's risk from the fragments of one cloud that have no orbits of their own.</summary>
internal sealed record CloudRiskRow(
    string Cloud,
    string Object,
    Epoch From,
    Epoch To,
    double Fragments,
    CloudExposure Exposure
)
{
    public double Radius { get; init; }

    public bool RadiusIsAssumed { get; init; }

    public double ExpectedHits => Fragments * Exposure.HitsPerFragment;
}

/// <summary>The result files of screening and assessment.</summary>
internal static class ConjunctionTables
{
    private const string Header =
        "tca_utc,object1,object2,miss_m,speed_m_s,radial_m,along_m,cross_m,radius_m,probability,probability_2d,source,"
        + "probability_max,age1_s,age2_s,id,status,caveats";

    public static ImmutableArray<string> Files { get; } =
    [
        "conjunctions.csv",
        "conjunction-history.csv",
        "avoidance.csv",
        "cloud-risk.csv",
        "unscreened.csv",
        "conjunctions/*.cdm",
    ];

    public static string Name(EncounterStatus status) => status.ToString().ToLowerInvariant();

    /// <summary>The objects of the warnings in a <c>conjunctions.csv</c>.</summary>
    public static HashSet<string> WarnedObjects(InputFile file) =>
        [
            .. CsvTable
                .Rows(file.Quiet(), "object1", "object2", "status")
                .Where(row => row.Text("status") == Name(EncounterStatus.Warning))
                .SelectMany(row => (string[])[row.Object("object1"), row.Object("object2")]),
        ];

    /// <summary><c>conjunctions.csv</c> and <c>avoidance.csv</c>, in order of time.</summary>
    public static void Write(ResultFolder folder, IEnumerable<Encounter> encounters)
    {
        using CsvWriter csv = folder.CreateTable("conjunctions.csv", Header);
        using CsvWriter burns = folder.CreateTable(
            "avoidance.csv",
            "id,object1,object2,tca_utc,burn_utc,lead_s,along_m_s,probability,miss_m,"
                + "screened,next_object,next_probability"
        );
        foreach (Encounter encounter in InOrder(encounters))
        {
            Conjunction c = encounter.Conjunction;
            csv.Time(c.Time).Text(c.First.Name).Text(c.Second.Name).Numbers(c.Miss, c.Speed).Vector(c.RelativePosition);
            csv.Number(c.Radius).Number(c.Probability).Number(c.Probability2d).Text(encounter.Source);
            csv.Number(c.MaxProbability).Number(c.First.Age, "F0").Number(c.Second.Age, "F0");
            csv.Text(encounter.Id).Text(Name(encounter.Status)).Text(string.Join("; ", c.Caveats())).EndRow();
            foreach (AvoidanceBurn burn in encounter.Burns)
            {
                burns.Text(encounter.Id).Text(c.First.Name).Text(c.Second.Name).Time(c.Time).Time(burn.Time);
                burns.Number(c.Time - burn.Time, "F0").Numbers(burn.DeltaV, burn.Probability, burn.Miss);
                burns.Flag(burn.IsScreened).Text(burn.NextObject).Number(burn.IsScreened ? burn.NextProbability : null);
                burns.EndRow();
            }
        }
    }

    /// <summary>A message for each notable encounter, named by its id.</summary>
    /// <param name="created">For an encounter with no history.</param>
    /// <returns>How many there are.</returns>
    public static int WriteMessages(ResultFolder folder, IEnumerable<Encounter> encounters, Epoch created)
    {
        Encounter[] notable =
        [
            .. encounters.Where(encounter => encounter.Conjunction.Probability > Conjunction.Notable),
        ];
        foreach (Encounter encounter in notable)
        {
            using TextWriter file = folder.CreateText($"conjunctions/{encounter.Id}.cdm");
            CdmWriter.Write(file, encounter, encounter.History.IsEmpty ? created : encounter.History[^1].Known);
        }

        return notable.Length;
    }

    public static void WriteHistory(ResultFolder folder, IEnumerable<Encounter> encounters)
    {
        using CsvWriter csv = folder.CreateTable("conjunction-history.csv", "id,known_utc,tca_utc,miss_m,probability");
        foreach (Encounter encounter in InOrder(encounters))
        {
            foreach (EncounterEstimate estimate in encounter.History)
            {
                csv.Text(encounter.Id).Time(estimate.Known).Time(estimate.Time);
                csv.Number(estimate.Miss).Number(estimate.Probability).EndRow();
            }
        }
    }

    public static void WriteUnscreened(ResultFolder folder, IEnumerable<Unscreened> objects)
    {
        using CsvWriter csv = folder.CreateTable("unscreened.csv", "object,reason");
        foreach (Unscreened entry in objects)
        {
            csv.Text(entry.Object).Text(entry.Reason).EndRow();
        }
    }

    public static void WriteCloudRisks(ResultFolder folder, IEnumerable<CloudRiskRow> rows)
    {
        using CsvWriter csv = folder.CreateTable(
            "cloud-risk.csv",
            "cloud,object,from_utc,to_utc,fragments,expected_hits,hits_per_fragment,peak_utc,speed_m_s,"
                + "radius_m,radius_assumed"
        );
        foreach (CloudRiskRow row in rows)
        {
            csv.Text(row.Cloud).Text(row.Object).Time(row.From).Time(row.To);
            csv.Numbers(row.Fragments, row.ExpectedHits, row.Exposure.HitsPerFragment).Time(row.Exposure.Peak);
            csv.Number(row.Exposure.Speed, "F0").Number(row.Radius).Flag(row.RadiusIsAssumed).EndRow();
        }
    }

    private static IEnumerable<Encounter> InOrder(IEnumerable<Encounter> encounters) =>
        encounters
            .OrderBy(encounter => encounter.Conjunction.Time)
            .ThenBy(encounter => encounter.Id, StringComparer.Ordinal);
}
