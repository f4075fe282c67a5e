namespace Fusion.Characterization;

/// <summary>What an object's gate held of its dynamics, over the gap that one pass ended.</summary>
/// <param name="Time">The end of the pass.</param>
/// <param name="NoiseWeights">One for each noise model. With the impulses' they add up to 1.</param>
/// <param name="ImpulseWeights">One for each impulse expert; empty if no burn was tried.</param>
/// <param name="Memory">What the gate carries to the next pass.</param>
internal sealed record Activity(
    Epoch Time,
    ImmutableArray<float> NoiseWeights,
    ImmutableArray<float> ImpulseWeights,
    ImmutableArray<float> Memory
)
{
    public const string Coasting = "coasting",
        Thrusting = "thrusting",
        Manoeuvring = "manoeuvring";

    private static readonly Layers Layers = new(DynamicsExperts.Seats.Select(seat => seat.Bank));

    /// <summary>One for each of <see cref="DynamicsExperts.Seats"/>.</summary>
    public double[] Weights()
    {
        double[] weights = new double[DynamicsExperts.Seats.Length];
        for (int i = 0; i < NoiseWeights.Length; i++)
        {
            weights[i] = NoiseWeights[i];
        }

        for (int i = 0; i < ImpulseWeights.Length; i++)
        {
            weights[NoiseModel.All.Length + i] = ImpulseWeights[i];
        }

        return weights;
    }

    /// <summary>Heaviest first.</summary>
    public ImmutableArray<BankWeight> ByBank() => BankWeight.Of(DynamicsExperts.Seats, Weights());

    public ActivityVerdict Verdict()
    {
        double[] weights = Weights();
        double quiet = WeightOf(DynamicsExperts.Quiet);
        double drag = WeightOf(DynamicsExperts.Drag);
        (string Activity, double Probability, string Bank)[] choices =
        [
            (Coasting, quiet + drag, quiet >= drag ? DynamicsExperts.Quiet : DynamicsExperts.Drag),
            (Thrusting, WeightOf(DynamicsExperts.Thrust), DynamicsExperts.Thrust),
            (Manoeuvring, WeightOf(DynamicsExperts.Impulse), DynamicsExperts.Impulse),
        ];
        var (activity, probability, bank) = choices.MaxBy(choice => choice.Probability);
        int leader = Enumerable
            .Range(0, weights.Length)
            .Where(i => DynamicsExperts.Seats[i].Bank == bank)
            .MaxBy(i => weights[i]);
        return new(
            Time,
            activity,
            Math.Min(1, probability),
            bank,
            Math.Min(1, WeightOf(bank)),
            DynamicsExperts.Seats[leader].Name,
            weights[leader] / WeightOf(bank)
        );

        double WeightOf(string name) => Layers.BankWeight(Layers.Names.IndexOf(name), weights);
    }
}

/// <summary>The likeliest activity, its heaviest bank, and that bank's heaviest expert.</summary>
/// <param name="ExpertWeight">Within its bank.</param>
internal sealed record ActivityVerdict(
    Epoch Time,
    string Activity,
    double Probability,
    string Bank,
    double BankWeight,
    string Expert,
    double ExpertWeight
);
