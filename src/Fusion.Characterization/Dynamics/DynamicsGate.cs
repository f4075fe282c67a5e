namespace Fusion.Characterization;

/// <summary>
/// Weighs the tracker's experts, a pass at a time. It runs no filter, and nothing goes back from it to the orbit, which
/// has had the same evidence once.
/// </summary>
/// <param name="forces">The tracker's. What they leave out sets how much noise a quiet object shows.</param>
internal sealed class DynamicsGate(Gating gating, ForceModel forces)
{
    /// <summary>The chance, at each pass, that the bank is drawn afresh: an engine starts, or a storm does.</summary>
    private const double BankChange = 0.003;

    /// <summary>The chance that only the expert within the bank is.</summary>
    private const double ExpertChange = 0.01;

    private static readonly int Models = NoiseModel.All.Length;
    private static readonly Layers NoiseLayers = new(DynamicsExperts.Seats.Take(Models).Select(seat => seat.Bank));

    /// <param name="before">After the pass before; null at the first.</param>
    public Activity Weigh(Activity? before, PassEvidence pass) =>
        gating.Paper ? AsPublished(before, pass) : ByMixing(before, pass);

    /// <summary>A pass that an earlier version stored has no word on the experts that were added since.</summary>
    private static double LogOf(ImmutableArray<float> logs, int expert) =>
        expert < logs.Length ? logs[expert] : PassEvidence.RuledOut;

    private static ImmutableArray<float> Rounded(IEnumerable<double> numbers) => [.. numbers.Select(x => (float)x)];

    /// <summary>
    /// A hidden Markov model. A noise model lasts from pass to pass. A burn does not: after it the object goes on as it
    /// was, and the pass that showed it has said nothing of the noise.
    /// </summary>
    private Activity ByMixing(Activity? before, PassEvidence pass)
    {
        double[] priors = NoiseModel.Priors(forces, pass.State.Position.Length);
        double[] expected =
            before?.Memory.Length == Models ? [.. before.Memory.Select(weight => (double)weight)] : [.. priors];
        NoiseLayers.MixWithinBanks(expected, priors, ExpertChange);
        for (int i = 0; i < Models; i++)
        {
            expected[i] = (1 - BankChange) * expected[i] + BankChange * priors[i];
        }

        double[] withoutBurn = [.. expected];
        NoiseLayers.Update(
            withoutBurn,
            [.. Enumerable.Range(0, Models).Select(i => Math.Exp(LogOf(pass.NoiseLogs, i)))]
        );

        // The likelihood of no burn is the zero of the logarithms.
        double[] burnOdds =
        [
            .. pass.ImpulseLogs.Zip(ImpulseExpert.All, (log, expert) =>
                PassEvidence.BurnProbability * expert.Prior * Math.Exp(log)
            ),
        ];
        double noBurn = 1 / (1 + burnOdds.Sum());
        return new(
            pass.State.Epoch,
            Rounded(withoutBurn.Select(weight => noBurn * weight)),
            Rounded(burnOdds.Select(odds => noBurn * odds)),
            Rounded(withoutBurn.Zip(expected, (after, prior) => noBurn * after + (1 - noBurn) * prior))
        );
    }

    /// <summary>
    /// The paper's softmax layers. Their gains take several observations to move, and a burn shows in one pass, so the
    /// weights given are the paper's posterior ones.
    /// </summary>
    private Activity AsPublished(Activity? before, PassEvidence pass)
    {
        Gate gate = gating.Over(DynamicsExperts.Seats);
        for (int i = 0; before?.Memory.Length == gate.Memory.Length && i < gate.Memory.Length; i++)
        {
            gate.Memory[i] = before.Memory[i];
        }

        double[] logs =
        [
            .. Enumerable.Range(0, Models).Select(i => LogOf(pass.NoiseLogs, i)),
            .. Enumerable.Range(0, ImpulseExpert.All.Length).Select(i => LogOf(pass.ImpulseLogs, i)),
        ];
        double[] posterior = [.. gate.Weights.ToArray().Zip(logs, (gain, log) => gain * Math.Exp(log))];
        double total = posterior.Sum();
        gate.Weigh(logs, [], new double[logs.Length]);
        return new(
            pass.State.Epoch,
            Rounded(posterior[..Models].Select(weight => weight / total)),
            pass.ImpulseLogs.IsEmpty ? [] : Rounded(posterior[Models..].Select(weight => weight / total)),
            Rounded(gate.Memory.ToArray())
        );
    }
}
