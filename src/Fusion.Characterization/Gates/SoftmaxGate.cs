namespace Fusion.Characterization;

/// <summary>
/// The paper's hierarchy: a softmax over banks and one within each, both moved toward their posteriors by a gradient
/// step. All of it stays in logarithms, since at 0.0067 mag a miss of 0.26 mag underflows a double.
/// </summary>
internal sealed class SoftmaxGate : Gate
{
    /// <summary>
    /// No number falls further than this below its layer's best, so that a long quiet does not delay a switch.
    /// </summary>
    private const double Bound = 12;

    private readonly int[][] _banks;
    private readonly double _bankRate;
    private readonly double _expertRate;

    /// <summary>The banks' numbers, and then the experts', bank by bank.</summary>
    private readonly double[] _numbers;
    private readonly double[] _weights;
    private readonly double[] _scratch;
    private readonly double[] _bankLogs;

    public SoftmaxGate(ImmutableArray<GateInput> seats, double bankRate, double expertRate)
        : base(seats)
    {
        _banks = [.. Enumerable.Range(0, seats.Length).GroupBy(i => seats[i].Bank).Select(bank => bank.ToArray())];
        _bankRate = bankRate;
        _expertRate = expertRate;
        _numbers = new double[_banks.Length + seats.Length];
        _weights = new double[seats.Length];
        _scratch = new double[seats.Length];
        _bankLogs = new double[_banks.Length];
    }

    public override ReadOnlySpan<double> Weights
    {
        get
        {
            double top = LogSumExp(_numbers.AsSpan(0, _banks.Length));
            for (int i = 0, at = _banks.Length; i < _banks.Length; at += _banks[i++].Length)
            {
                double inner = LogSumExp(_numbers.AsSpan(at, _banks[i].Length));
                for (int j = 0; j < _banks[i].Length; j++)
                {
                    _weights[_banks[i][j]] = Math.Exp(_numbers[i] - top + _numbers[at + j] - inner);
                }
            }

            return _weights;
        }
    }

    internal override Span<double> Memory => _numbers;

    public override void Weigh(ReadOnlySpan<double> logs, ReadOnlySpan<double> residuals, Span<double> trust)
    {
        trust.Fill(1);
        Span<double> top = _numbers.AsSpan(0, _banks.Length);
        Span<double> experts = _numbers.AsSpan(_banks.Length);
        for (int i = 0, at = 0; i < _banks.Length; at += _banks[i++].Length)
        {
            for (int j = 0; j < _banks[i].Length; j++)
            {
                _scratch[at + j] = experts[at + j] + logs[_banks[i][j]];
            }

            _bankLogs[i] =
                top[i]
                + LogSumExp(_scratch.AsSpan(at, _banks[i].Length))
                - LogSumExp(experts.Slice(at, _banks[i].Length));
        }

        double all = LogSumExp(_bankLogs);
        for (int i = 0, at = 0; i < _banks.Length; at += _banks[i++].Length)
        {
            Learn(
                experts.Slice(at, _banks[i].Length),
                _scratch.AsSpan(at, _banks[i].Length),
                _expertRate * Math.Exp(_bankLogs[i] - all)
            );
        }

        Learn(top, _bankLogs, _bankRate);
    }

    /// <summary>a += η (h − g), where g is the softmax of the numbers and h that of the posterior logarithms.</summary>
    private static void Learn(Span<double> numbers, ReadOnlySpan<double> posterior, double rate)
    {
        double gains = LogSumExp(numbers);
        double posteriors = LogSumExp(posterior);
        double best = double.MinValue;
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] += rate * (Math.Exp(posterior[i] - posteriors) - Math.Exp(numbers[i] - gains));
            best = Math.Max(best, numbers[i]);
        }

        foreach (ref double number in numbers)
        {
            number = Math.Max(number - best, -Bound);
        }
    }

    private static double LogSumExp(ReadOnlySpan<double> values)
    {
        double most = double.MinValue;
        double sum = 0;
        foreach (double value in values)
        {
            most = Math.Max(most, value);
        }

        foreach (double value in values)
        {
            sum += Math.Exp(value - most);
        }

        return most + Math.Log(sum);
    }
}
