using MathNet.Numerics.Statistics;

namespace Fusion.Population;

/// <summary>Many seeded runs of the Monte Carlo model.</summary>
/// <param name="Runs">By run, then by year from <paramref name="Start"/>.</param>
/// <param name="Collisions">How many each run had.</param>
public sealed record Ensemble(int Start, ImmutableArray<ImmutableArray<Counts>> Runs, ImmutableArray<int> Collisions)
{
    public Shells Shells => Runs[0][0].Shells;

    public int Years => Runs[0].Length - 1;

    /// <summary>Runs on all cores. A run's result depends on the seed and its own number alone.</summary>
    public static Ensemble Simulate(
        PopulationScenario scenario,
        IReadOnlyList<Resident> residents,
        EnsembleSettings settings,
        IProgress<double>? progress = null,
        CancellationToken cancel = default
    )
    {
        var runs = new ImmutableArray<Counts>[settings.Runs];
        int[] collisions = new int[settings.Runs];
        long done = 0;
        Parallel.For(
            0,
            settings.Runs,
            new() { MaxDegreeOfParallelism = settings.Threads, CancellationToken = cancel },
            index =>
            {
                int seed = (int)(((ulong)(uint)settings.Seed << 32 | (uint)index) * 0x9E3779B97F4A7C15 >> 32);
                var run = new MonteCarloRun(scenario, residents, settings.Start, seed)
                {
                    SamplesPerMonth = settings.SamplesPerMonth,
                };
                List<Counts> years = [run.Count()];
                while (years.Count <= settings.Years && !cancel.IsCancellationRequested)
                {
                    run.AdvanceYear();
                    years.Add(run.Count());
                    progress?.Report((double)Interlocked.Increment(ref done) / settings.Runs / settings.Years);
                }

                runs[index] = [.. years];
                collisions[index] = run.Collisions;
            }
        );
        cancel.ThrowIfCancellationRequested();
        return new(settings.Start, [.. runs], [.. collisions]);
    }

    /// <summary>Each run's count of one species in one shell.</summary>
    internal double[] Samples(int year, int shell, Species species) =>
        [.. Runs.Select(run => run[year - Start][shell, species])];

    /// <summary>
    /// Each year's mean, and the covariance of single runs about it, which is zero if there is one run.
    /// </summary>
    public ImmutableArray<Tally> Tallies() => [.. Enumerable.Range(Start, Years + 1).Select(TallyOf)];

    private Tally TallyOf(int year)
    {
        var mean = new Counts(Shells);
        var covariances = ImmutableArray.CreateBuilder<Matrix>();
        for (int shell = 0; shell < Shells.Count; shell++)
        {
            var offsets = new Matrix(Counts.SpeciesCount, Runs.Length);
            foreach (Species species in Counts.AllSpecies)
            {
                double[] samples = Samples(year, shell, species);
                double centre = samples.Average();
                mean[shell, species] = centre;
                Array.ConvertAll(samples, sample => sample - centre).CopyTo(offsets.Row((int)species));
            }

            covariances.Add(1.0 / Math.Max(1, Runs.Length - 1) * offsets.Gram());
        }

        return new(year, mean)
        {
            Covariances = covariances.ToImmutable(),
            TotalSigmas = [.. Counts.AllSpecies.Select(TotalSigma)],
        };

        double TotalSigma(Species species) =>
            Runs.Length < 2 ? 0 : Runs.Select(run => run[year - Start].Total(species)).StandardDeviation();
    }

    /// <summary>
    /// The paper's equation 28: the mean index over the years in which the runs differ. Null if they never do.
    /// </summary>
    internal FitIndex? Fit(int shell, Species species) =>
        FitIndex.Mean(Enumerable.Range(Start, Years + 1).Select(year => FitIndex.Of(Samples(year, shell, species))));
}

/// <summary>Which Monte Carlo runs to make.</summary>
public sealed record EnsembleSettings(int Start, int Years, int Runs, int Seed = 1)
{
    /// <inheritdoc cref="MonteCarloRun.SamplesPerMonth"/>
    public int SamplesPerMonth { get; init; } = 6;

    public int Threads { get; init; } = Environment.ProcessorCount;
}
