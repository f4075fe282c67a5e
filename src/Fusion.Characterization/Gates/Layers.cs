namespace Fusion.Characterization;

/// <summary>
/// The two layers of a gate whose weights are probabilities: one over the banks, and one over the experts of each. An
/// expert's weight is kept as the product of the two.
/// </summary>
internal sealed class Layers
{
    /// <summary>The places of each bank's experts.</summary>
    private readonly int[][] _banks;

    /// <param name="banks">The bank of each expert.</param>
    public Layers(IEnumerable<string> banks)
    {
        var groups = banks.Index().GroupBy(expert => expert.Item, expert => expert.Index).ToArray();
        Names = [.. groups.Select(bank => bank.Key)];
        _banks = [.. groups.Select(bank => bank.ToArray())];
    }

    public ImmutableArray<string> Names { get; }

    public double BankWeight(int bank, ReadOnlySpan<double> weights)
    {
        double sum = 0;
        foreach (int expert in _banks[bank])
        {
            sum += weights[expert];
        }

        return sum;
    }

    /// <summary>The lower layer alone: a share of each bank's weight is dealt afresh among its own experts.</summary>
    public void MixWithinBanks(Span<double> weights, ReadOnlySpan<double> priors, double share)
    {
        for (int bank = 0; bank < _banks.Length; bank++)
        {
            double dealt = share * BankWeight(bank, weights) / BankWeight(bank, priors);
            foreach (int expert in _banks[bank])
            {
                weights[expert] = (1 - share) * weights[expert] + dealt * priors[expert];
            }
        }
    }

    /// <summary>
    /// Bayes's rule in each layer. The experts of a bank compete with one another, and the bank competes with the other
    /// banks on the likelihood of its own mixture.
    /// </summary>
    public void Update(Span<double> weights, ReadOnlySpan<double> likelihoods)
    {
        Span<double> bankWeights = _banks.Length <= 64 ? stackalloc double[_banks.Length] : new double[_banks.Length];
        double total = 0;
        for (int bank = 0; bank < _banks.Length; bank++)
        {
            double gain = BankWeight(bank, weights);
            double bankLikelihood = 0;
            foreach (int expert in _banks[bank])
            {
                weights[expert] = weights[expert] / gain * likelihoods[expert];
                bankLikelihood += weights[expert];
            }

            foreach (int expert in _banks[bank])
            {
                weights[expert] /= bankLikelihood;
            }

            bankWeights[bank] = gain * bankLikelihood;
            total += bankWeights[bank];
        }

        for (int bank = 0; bank < _banks.Length; bank++)
        {
            foreach (int expert in _banks[bank])
            {
                weights[expert] *= bankWeights[bank] / total;
            }
        }
    }
}
