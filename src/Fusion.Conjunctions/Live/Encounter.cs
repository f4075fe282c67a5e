using System.Security.Cryptography;
using System.Text;

namespace Fusion.Conjunctions;

internal enum EncounterStatus
{
    /// <summary>It lies ahead, and its probability is under the threshold.</summary>
    Watched,

    /// <summary>Its probability has passed the threshold, and has not fallen well under it since.</summary>
    Warning,

    /// <summary>
    /// Newer orbits no longer come within the screening distance. It keeps its id in case they do again.
    /// </summary>
    Withdrawn,

    /// <summary>Its time has gone by.</summary>
    Passed,
}

/// <summary>An encounter as it was known at one time.</summary>
internal readonly record struct EncounterEstimate(Epoch Known, Epoch Time, double Miss, double? Probability);

/// <summary>One meeting of two objects, through all the estimates of it.</summary>
/// <param name="History">Oldest first.</param>
internal sealed record Encounter(
    string Id,
    Conjunction Conjunction,
    EncounterStatus Status,
    ImmutableArray<EncounterEstimate> History
)
{
    /// <summary>
    /// In seconds. Two approaches of a pair are half a revolution apart, 44 minutes at the least, and an estimate's
    /// time moves by far less than this.
    /// </summary>
    private const double SameTime = 900;

    public ImmutableArray<AvoidanceBurn> Burns { get; init; } = [];

    /// <summary>The message that it was read from, or empty.</summary>
    public string Source { get; init; } = "";

    /// <summary>It lies ahead, within the screening distance.</summary>
    public bool IsOpen => Status is EncounterStatus.Watched or EncounterStatus.Warning;

    /// <summary>One that is estimated once, as in a finite screen or a message.</summary>
    public static Encounter Of(Conjunction conjunction, double threshold) =>
        new(IdOf(conjunction), conjunction, conjunction.Risk >= threshold ? EncounterStatus.Warning : default, []);

    /// <summary>
    /// The first estimate's day, and a hash of its time and names. It is safe in a file name and an address.
    /// </summary>
    public static string IdOf(Conjunction first)
    {
        string time = first.Time.ToString();
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{first.First.Name}\n{first.Second.Name}\n{time}"));
        return $"{time[..10]}-{Convert.ToHexStringLower(hash, 0, 6)}";
    }

    /// <summary>Whether an approach is a new estimate of a known conjunction. A slow pair has only one.</summary>
    public static bool IsSame(Conjunction known, Approach found) =>
        PairOf(known.First.Name, known.Second.Name) == PairOf(found.First.Name, found.Second.Name)
        && (Math.Abs(known.Time - found.Time) < SameTime || (known.IsSlow && found.Speed < Approach.SlowSpeed));

    public static (string, string) PairOf(string a, string b) => string.CompareOrdinal(a, b) <= 0 ? (a, b) : (b, a);

    /// <summary>Those that lie ahead come first, and the riskiest of them first.</summary>
    public static IEnumerable<Encounter> ByRisk(IEnumerable<Encounter> encounters) =>
        encounters
            .OrderByDescending(encounter => encounter.IsOpen)
            .ThenByDescending(encounter => encounter.Conjunction.Risk)
            .ThenBy(encounter => encounter.Conjunction.Miss)
            .ThenBy(encounter => encounter.Id, StringComparer.Ordinal);
}
