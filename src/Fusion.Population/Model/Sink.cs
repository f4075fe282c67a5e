using System.Runtime.CompilerServices;

namespace Fusion.Population;

/// <summary>
/// Objects a year during one step: the mean rate, and how much the rate rises from the step's start to its end.
/// </summary>
internal readonly record struct Flow(double Mean, double Rise)
{
    public Flow Plus(double steady) => new(Mean + steady, Rise);
}

/// <param name="Months">For each month a sink for each count, in the order of <see cref="Counts.Index"/>.</param>
internal sealed record YearPlan(Sink[][] Months, double[] Launches, int StepsPerMonth)
{
    /// <summary>Objects a year from outside the model, in the order of the sinks; empty for none.</summary>
    public double[] Sources { get; private init; } = [];

    /// <inheritdoc cref="CatalogueRates.ExtraAbandoned"/>
    public double ExtraAbandoned { get; private init; }

    /// <summary>The same year with a real catalogue's sources and drag.</summary>
    public YearPlan Under(CatalogueRates rates)
    {
        return this with
        {
            Months = Array.ConvertAll(Months, Scaled),
            Sources = rates.AllSources(),
            ExtraAbandoned = rates.ExtraAbandoned,
        };

        Sink[] Scaled(Sink[] month)
        {
            Sink[] sinks = [.. month];
            for (int shell = 0; shell < Launches.Length; shell++)
            {
                Scale(ref sinks[Counts.Index(shell, Species.Derelict)], rates.DerelictDrag);
                Scale(ref sinks[Counts.Index(shell, Species.Debris)], rates.DebrisDrag);
            }

            return sinks;
        }

        void Scale(ref Sink sink, double factor) => sink = new(factor * sink.Rate, 1.0 / (12 * StepsPerMonth));
    }
}

/// <summary>
/// One step of x′ = source − rate·x, exact for a source that is linear in time, however large the rate.
/// </summary>
internal readonly struct Sink
{
    /// <summary>Under this, the closed form of φ₃ loses more digits than four terms of its series do.</summary>
    private const double SeriesBelow = 0.02;

    private readonly double _kept;
    private readonly double _meanKept;
    private readonly double _gain;
    private readonly double _riseGain;
    private readonly double _meanGain;
    private readonly double _meanRiseGain;

    public Sink(double rate, double step)
    {
        // φₖ(−z) = Σ (−z)ʲ / (j + k)!, by its series where the closed form would cancel.
        double z = rate * step;
        double phi1;
        double phi2;
        double phi3;
        if (z < SeriesBelow)
        {
            phi3 = 1.0 / 6 - z * (1.0 / 24 - z * (1.0 / 120 - z / 720));
            phi2 = 0.5 - z * phi3;
            phi1 = 1 - z * phi2;
        }
        else
        {
            phi1 = (1 - Math.Exp(-z)) / z;
            phi2 = (1 - phi1) / z;
            phi3 = (0.5 - phi2) / z;
        }

        Rate = rate;
        _kept = 1 - z * phi1;
        _meanKept = phi1;
        _gain = step * phi1;
        _riseGain = step * (phi2 - phi1 / 2);
        _meanGain = step * phi2;
        _meanRiseGain = step * (phi3 - phi2 / 2);
    }

    public double Rate { get; }

    /// <summary>The count at the step's end if the source were steady.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Guess(double count, double source) => _kept * count + _gain * source;

    /// <summary>
    /// Moves a count on, given an inflow and a further source at both ends of the step. Returns what flows out, so that
    /// nothing is lost.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Flow Step(ref double count, Flow inflow, double before, double after)
    {
        double start = count;
        double source = inflow.Mean + 0.5 * (before + after);
        double rise = inflow.Rise + after - before;
        count = _kept * start + _gain * source + _riseGain * rise;
        return new(Rate * (_meanKept * start + _meanGain * source + _meanRiseGain * rise), Rate * (count - start));
    }
}
