namespace Fusion.Pipeline;

/// <summary>Between what a tracker's experts made of a pass and its message. Both ways are exact.</summary>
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
}
