using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Verdicts">The newest, oldest first.</param>
/// <param name="Banks">As they stand after the last of them, heaviest first.</param>
/// <param name="Caveats">What these weights cannot tell.</param>
internal sealed record ModesView(
    string Object,
    IEnumerable<VerdictView> Verdicts,
    SpinView? Spin,
    IEnumerable<BankView> Banks,
    long MagnitudesTooLate,
    IEnumerable<string> Caveats
);

internal sealed record VerdictView(
    string TimeUtc,
    string Attitude,
    double AttitudeProbability,
    string Shape,
    double ShapeProbability,
    string Hypothesis,
    double HypothesisProbability,
    string Nearest,
    double? DiffuseAreaM2,
    double? SpecularAreaM2
)
{
    public static VerdictView Of(V1.Verdict verdict) =>
        new(
            verdict.Time.ToEpoch().ToString(),
            verdict.Attitude,
            verdict.AttitudeProbability,
            verdict.Shape,
            verdict.ShapeProbability,
            verdict.Hypothesis,
            verdict.HypothesisProbability,
            verdict.Nearest,
            verdict.HasDiffuseAreaM2 ? verdict.DiffuseAreaM2 : null,
            verdict.HasSpecularAreaM2 ? verdict.SpecularAreaM2 : null
        );
}

internal sealed record SpinView(double PeriodS, double? SigmaS, string Source, string FoundUtc)
{
    /// <summary>The period is how often the light repeats, and a turn may be a whole multiple of it.</summary>
    public bool TurnMayBeMultiple => Source == "folded";

    /// <summary>Null if no spin has been found.</summary>
    public static SpinView? Of(V1.Modes modes)
    {
        if (modes.Spin is not { } spin)
        {
            return null;
        }

        string source = spin.Source.ToString().ToLowerInvariant();
        return new(spin.PeriodS, spin.HasSigmaS ? spin.SigmaS : null, source, spin.Time.ToEpoch().ToString());
    }
}

internal sealed record BankView(string Name, double Weight, IEnumerable<ExpertView> Experts);

/// <param name="Weight">Within its bank.</param>
internal sealed record ExpertView(string Name, double Weight);

/// <summary>One object's attitude and shape, from its gating actor.</summary>
internal sealed class ModeRoutes(Node node) : IRoutes
{
    private const int DefaultVerdicts = 1000;

    /// <summary>Bounds the size of one reply.</summary>
    private const int MaxVerdicts = 100_000;

    /// <summary>What the weights over a list of hypotheses cannot tell.</summary>
    private static readonly string[] Caveats =
    [
        "Brightness gives only area times albedo, "
            + "so a size or a reflectance is a choice from the list and not a measurement.",
        "While an object points at the Sun only its top is lit, so bodies with like tops cannot be told apart.",
    ];

    public void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/objects/{id}/modes", GetModesAsync)
            .WithTags("Object")
            .WithSummary(
                "Its attitude and shape after each of its newest magnitudes, its spin period, "
                    + "and the weights of its banks and experts."
            );

    private async Task<ModesView> GetModesAsync([AsParameters] ObjectPath path, int? limit, CancellationToken cancel)
    {
        if (limit is < 0 or > MaxVerdicts)
        {
            throw new InputException("limit", $"it is not between 0 and {MaxVerdicts:N0}");
        }

        string name = await node.ObjectMeantAsync(path.Name, cancel);
        V1.Modes? modes = await node.ModesAsync(name, cancel);
        if (modes is null || modes.Verdicts.Count == 0)
        {
            throw path.NotFound("light curve of");
        }

        IEnumerable<VerdictView> verdicts = modes.Verdicts.TakeLast(limit ?? DefaultVerdicts).Select(VerdictView.Of);
        IEnumerable<BankView> banks =
            from bank in modes.Banks
            let experts = bank.Experts.Select(expert => new ExpertView(expert.Name, expert.Weight))
            select new BankView(bank.Name, bank.Weight, experts);
        bool hasHypotheses = !modes.ListDigest.IsEmpty;
        return new(name, verdicts, SpinView.Of(modes), banks, modes.MagnitudesTooLate, hasHypotheses ? Caveats : []);
    }
}
