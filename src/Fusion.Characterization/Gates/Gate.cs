namespace Fusion.Characterization;

/// <summary>One expert, as a gate sees it.</summary>
/// <param name="Family">Experts of one family are one body in different attitudes. The numbers run from 0.</param>
/// <param name="Share">Its part of its family; a family's add up to 1.</param>
/// <param name="Prior">Its probability before any observation, up to a common factor.</param>
internal sealed record GateInput(string Name, string Bank, int Family, double Share, double Prior);

/// <summary>Which gate weighs the experts.</summary>
/// <param name="Paper">The paper's two softmax layers, in place of mixing.</param>
/// <param name="BankRate">
/// The learning rate of the paper's top layer; <paramref name="ExpertRate"/> is that of the layer within each bank.
/// </param>
public sealed record Gating(
    bool Paper = false,
    double BankRate = Gating.UsualRate,
    double ExpertRate = Gating.UsualRate
)
{
    public const double UsualRate = 1.75;

    internal Gate Over(ImmutableArray<GateInput> seats) =>
        Paper ? new SoftmaxGate(seats, BankRate, ExpertRate) : new MixingGate(seats);
}

/// <summary>A bank's weight, and its experts' weights within it, heaviest first.</summary>
internal sealed record BankWeight(string Bank, double Weight, ImmutableArray<(string Expert, double Weight)> Experts);

/// <summary>Weighs experts by how well each predicted each observation.</summary>
internal abstract class Gate(ImmutableArray<GateInput> seats)
{
    public ImmutableArray<GateInput> Inputs { get; } = seats;

    /// <summary>One for each seat. They add up to 1.</summary>
    public abstract ReadOnlySpan<double> Weights { get; }

    /// <summary>All that the gate has learnt, to be saved or put back.</summary>
    internal abstract Span<double> Memory { get; }

    /// <summary>Lets the object change before the next observation.</summary>
    /// <param name="moments">
    /// For each seat, as many numbers as <paramref name="fresh"/> has. They flow with the weight.
    /// </param>
    /// <param name="fresh">Those of a body about which nothing is known.</param>
    public virtual void Mix(Span<double> moments = default, ReadOnlySpan<double> fresh = default) { }

    /// <param name="logs">Each expert's log-likelihood of the observation, as a density per magnitude.</param>
    /// <param name="residuals">Observed less predicted magnitude; empty if the observation is of another kind.</param>
    /// <param name="trust">
    /// Set to the probability, given each expert, that the observation was neither an outlier nor clouded.
    /// </param>
    public abstract void Weigh(ReadOnlySpan<double> logs, ReadOnlySpan<double> residuals, Span<double> trust);

    /// <summary>Heaviest first.</summary>
    public ImmutableArray<BankWeight> ByBank()
    {
        IEnumerable<(GateInput Seat, double Weight)> experts = Inputs.Zip(Weights.ToArray());
        return
        [
            .. experts.GroupBy(expert => expert.Seat.Bank).Select(Summarize).OrderByDescending(bank => bank.Weight),
        ];
    }

    private static BankWeight Summarize(IGrouping<string, (GateInput Seat, double Weight)> bank)
    {
        double total = bank.Sum(expert => expert.Weight);
        var heaviestFirst = bank.OrderByDescending(expert => expert.Weight);
        return new(bank.Key, total, [.. heaviestFirst.Select(expert => (expert.Seat.Name, expert.Weight / total))]);
    }
}
