using Fusion.Characterization;

namespace Fusion.Pipeline;

/// <summary>Between the evidence and weights of a tracker's experts and their messages. Both ways are exact.</summary>
internal static class EvidenceWire
{
    public static V1.PassEvidence ToWire(this PassEvidence evidence) =>
        new()
        {
            NoiseLogs = { evidence.NoiseLogs },
            ImpulseLogs = { evidence.ImpulseLogs },
            State = evidence.State.ToWire(),
            CovarianceSi = { evidence.Covariance },
        };

    public static PassEvidence ToEvidence(this V1.PassEvidence w) =>
        new([.. w.NoiseLogs], [.. w.ImpulseLogs], w.State.ToState(), [.. w.CovarianceSi]);

    public static V1.EvidenceBatch ToWire(this EvidenceBatch batch) =>
        new()
        {
            After = batch.After?.ToWire(),
            Through = batch.Through?.ToWire(),
            Horizon = batch.Horizon?.ToWire(),
            Passes = { batch.Passes.Select(ToWire) },
        };

    public static EvidenceBatch ToBatch(this V1.EvidenceBatch w) =>
        new(w.After?.ToEpoch(), w.Through?.ToEpoch(), w.Horizon?.ToEpoch(), [.. w.Passes.Select(ToEvidence)]);

    public static V1.Activity ToWire(this Activity activity) =>
        new()
        {
            Time = activity.Time.ToWire(),
            NoiseWeights = { activity.NoiseWeights },
            ImpulseWeights = { activity.ImpulseWeights },
            Memory = { activity.Memory },
        };

    public static ActivityHistory ToHistory(this IEnumerable<V1.Activity> passes) =>
        new([
            .. passes.Select(w => new Activity(
                w.Time.ToEpoch(),
                [.. w.NoiseWeights],
                [.. w.ImpulseWeights],
                [.. w.Memory]
            )),
        ]);

    public static V1.ActivityVerdict ToWire(this ActivityVerdict verdict) =>
        new()
        {
            Time = verdict.Time.ToWire(),
            Activity = verdict.Activity,
            ActivityProbability = verdict.Probability,
            Bank = verdict.Bank,
            BankWeight = verdict.BankWeight,
            Expert = verdict.Expert,
            ExpertWeight = verdict.ExpertWeight,
        };
}
