using Fusion.Population;
using Fusion.Simulation;
using static Fusion.Benchmarks.Played;

namespace Fusion.Benchmarks;

/// <summary>
/// How often the filter's forecast beats the plain ones, over made-up catalogues of 12 shells. Each has its own drag,
/// solar cycles, drifting sources and breakups, and its counts miss some debris. The filter knows none of them.
/// </summary>
internal static class PopulationRates
{
    private const int Cases = 60;
    private const int FirstYear = 2000;
    private const int RecordYears = 14;
    private const int ForecastYears = 10;
    private const double BreakupsPerYear = 0.1;

    private static readonly PopulationScenario World = new() { Shells = new(500e3, 50e3, 12) };

    public static void Forecasts()
    {
        Score[] cases = [.. Enumerable.Range(0, Cases).Select(Run)];
        Print("the last count held", one => one.Held);
        Print("its median change carried on", one => one.Trend);
        Print("the closed model's filter", one => one.Closed);
        Console.WriteLine($"the 90 % band holds {100 * cases.Average(one => one.InBand):F0} % of the counts");

        void Print(string baseline, Func<Score, double> error) =>
            Console.WriteLine(
                $"beats {baseline} in {Share(cases, one => one.Ours < error(one))}; "
                    + $"mean ratio of errors {cases.Average(one => one.Ours / error(one)):F2}"
            );
    }

    private static Score Run(int index)
    {
        Tally[] counts = [.. Catalogue(new(index, "catalogue"))];
        Tally[] record = counts[..RecordYears];
        Tally[] future = counts[RecordYears..];
        ImmutableArray<Tally> ours = new PopulationFilter(World, new()).Run(record, ForecastYears).Tallies;
        var closed = new PopulationFilter(World, new() { HasSources = false }).Run(record, ForecastYears).Tallies;
        var plain = Baselines.Of(World, record, ForecastYears);
        return new(Error(ours), Error(plain.Held), Error(plain.Trend), Error(closed), Tally.ShareInBand(ours, future));

        double Error(IEnumerable<Tally> forecast) => Tally.RmsError(forecast, future);
    }

    private static IEnumerable<Tally> Catalogue(RandomStream draws)
    {
        const int years = RecordYears + ForecastYears;
        Shells shells = World.Shells;
        var model = new SourceSinkModel(World with { Air = SolarCycle.Dated(FirstYear, years, FirstYear + years) });
        var counts = new Counts(shells);
        var sources = new Counts(shells);
        for (int shell = 0; shell < shells.Count; shell++)
        {
            foreach (var (species, usual) in new[] { (Species.Derelict, 80.0), (Species.Debris, 250.0) })
            {
                counts[shell, species] = draws.LogNormal(usual, 0.6);
                sources[shell, species] = draws.LogNormal(0.02, 0.8) * counts[shell, species];
            }
        }

        var rates = new CatalogueRates(sources, draws.LogNormal(0.7, 0.5), draws.LogNormal(0.7, 0.5));
        for (int year = FirstYear; year < FirstYear + years; year++)
        {
            yield return new(year, Counted(counts, draws));
            double sun = draws.LogNormal(1, 0.2);
            rates = rates with
            {
                Sources = new(shells, [.. rates.Sources.Values.Select(s => draws.LogNormal(s, 0.15))]),
            };
            CatalogueRates now = rates with
            {
                DerelictDrag = sun * rates.DerelictDrag,
                DebrisDrag = sun * rates.DebrisDrag,
            };
            counts = model.Forecast(new(year, counts), 1, [], stepsPerMonth: 1, now)[^1].Mean;
            if (draws.Chance(BreakupsPerYear))
            {
                AddBreakup(counts, draws.Below(shells.Count), draws.LogNormal(400, 1));
            }
        }
    }

    /// <summary>Each 50 km from the parent holds six tenths as many fragments as the last.</summary>
    private static void AddBreakup(Counts counts, int parent, double fragments)
    {
        for (int shell = 0; shell < counts.Shells.Count; shell++)
        {
            counts[shell, Species.Debris] += fragments / 4 * Math.Pow(0.6, Math.Abs(shell - parent));
        }
    }

    private static Counts Counted(Counts truth, RandomStream draws)
    {
        Counts seen = new(
            truth.Shells,
            [.. truth.Values.Select(n => Math.Round(n + 0.4 * Math.Sqrt(n) * draws.Normal()))]
        );
        double found = 1 - Math.Min(0.3, draws.LogNormal(0.03, 0.8));
        for (int shell = 0; shell < truth.Shells.Count; shell++)
        {
            seen[shell, Species.Debris] = Math.Round(found * seen[shell, Species.Debris]);
        }

        return seen.Clipped();
    }

    /// <summary>Rms errors, and the share of the counts that our band held.</summary>
    private sealed record Score(double Ours, double Held, double Trend, double Closed, double InBand);
}
