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
);

internal sealed record SpinView(double PeriodS, double? SigmaS, string Source, string FoundUtc);

internal sealed record BankView(string Name, double Weight, IEnumerable<ExpertView> Experts);

/// <param name="Weight">Within its bank.</param>
internal sealed record ExpertView(string Name, double Weight);

/// <summary>One object's attitude and shape, from its gating actor.</summary>
internal sealed class ModeRoutes : IRoutes
{
    private const int MostVerdicts = 100_000;

    private static readonly string[] Caveats =
    [
        "Brightness gives only area times albedo, so a size or a reflectance is a choice from the list and not a measurement.",
        "While an object points at the Sun only its top is lit, so bodies with like tops cannot be told apart.",
    ];

    public void Map(IEndpointRouteBuilder api, Node node) =>
        api.MapGet(
                "/objects/{id}/modes",
                async ([AsParameters] ObjectPath path, int? limit, CancellationToken cancel) =>
                {
                    int count = limit is < 0 or > MostVerdicts
                        ? throw new InputException("limit", $"it is not between 0 and {MostVerdicts:N0}")
                        : limit ?? 1000;
                    string name = await node.ObjectNamedAsync(path.Name, cancel);
                    V1.Modes modes = await node.ModesAsync(name, cancel) is { Verdicts.Count: > 0 } found
                        ? found
                        : throw path.Missing("light curve of");
                    return new ModesView(
                        name,
                        modes
                            .Verdicts.TakeLast(count)
                            .Select(v => new VerdictView(
                                v.Time.ToEpoch().ToString(),
                                v.Attitude,
                                v.AttitudeProbability,
                                v.Shape,
                                v.ShapeProbability,
                                v.Hypothesis,
                                v.HypothesisProbability,
                                v.Nearest,
                                v.HasDiffuseAreaM2 ? v.DiffuseAreaM2 : null,
                                v.HasSpecularAreaM2 ? v.SpecularAreaM2 : null
                            )),
                        modes.Spin is { } spin
                            ? new(
                                spin.PeriodS,
                                spin.HasSigmaS ? spin.SigmaS : null,
                                spin.Source.ToString().ToLowerInvariant(),
                                spin.Time.ToEpoch().ToString()
                            )
                            : null,
                        modes.Banks.Select(bank => new BankView(
                            bank.Name,
                            bank.Weight,
                            bank.Experts.Select(expert => new ExpertView(expert.Name, expert.Weight))
                        )),
                        modes.MagnitudesTooLate,
                        modes.ListDigest.IsEmpty ? [] : Caveats
                    );
                }
            )
            .WithTags("Object")
            .WithSummary(
                "Its attitude and shape after each of its newest magnitudes, its spin period, and the weights of its banks and experts."
            );
}
