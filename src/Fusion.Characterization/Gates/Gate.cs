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

    /// <param name="expertChange">The chance, at each observation, that a bank's expert is drawn afresh.</param>
    internal Gate Over(ImmutableArray<GateInput> seats, double expertChange = 0) =>
        Paper ? new SoftmaxGate(seats, BankRate, ExpertRate) : new MixingGate(seats, expertChange);
}

/// <summary>A bank's weight, and its experts' weights within it, heaviest first.</summary>
internal sealed record BankWeight(string Bank, double Weight, ImmutableArray<(string Expert, double Weight)> Experts)
{
    /// <summary>Heaviest first. A bank with no weight lists no experts.</summary>
    public static ImmutableArray<BankWeight> Of(ImmutableArray<GateInput> seats, double[] weights) =>
        [.. seats.Zip(weights).GroupBy(expert => expert.First.Bank).Select(Of).OrderByDescending(bank => bank.Weight)];

    private static BankWeight Of(IGrouping<string, (GateInput Seat, double Weight)> bank)
    {
        double total = bank.Sum(expert => expert.Weight);
        var heaviestFirst = bank.Where(_ => total > 0).OrderByDescending(expert => expert.Weight);
        return new(bank.Key, total, [.. heaviestFirst.Select(expert => (expert.Seat.Name, expert.Weight / total))]);
    }
}

/// <summary>Weighs experts by how well each predicted each observation.</summary>
internal abstract class Gate(ImmutableArray<GateInput> seats)
{
    public ImmutableArray<GateInput> Inputs { get; } = seats;

    public Layers Layers { get; } = new(seats.Select(seat => seat.Bank));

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
    public ImmutableArray<BankWeight> ByBank() => BankWeight.Of(Inputs, Weights.ToArray());

    public (Leaders Banks, Leaders Experts) Leading()
    {
        ReadOnlySpan<double> weights = Weights;
        double[] banks = new double[Layers.Names.Length];
        for (int bank = 0; bank < banks.Length; bank++)
        {
            banks[bank] = Layers.BankWeight(bank, weights);
        }

        return (Leaders.Of(banks, bank => Layers.Names[bank]), Leaders.Of(weights, seat => Inputs[seat].Name));
    }
}
