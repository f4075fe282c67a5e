using System.Runtime.CompilerServices;
using Fusion.Clouds;

namespace Fusion.Population;

/// <summary>The kinds of encounter, by the paper's letters: S active, D derelict, N debris.</summary>
public enum Pair
{
    SS,
    SD,
    SN,
    DD,
    DN,
    NN,
}

/// <summary>
/// The three-species source-sink model of MOCAT, as in Ashley, Simon Sanz, Servadio and Lavezzi, equations 1 to 4, with
/// the errors corrected that docs/population.md lists. Species X and Y meet φ·X·Y times a year in a shell, and drag
/// moves derelicts and debris one shell down.
/// </summary>
public sealed class SourceSinkModel
{
    public const int PairCount = 6;

    /// <summary>
    /// Collisions remove no debris in this model, so it can reach infinity in a finite time. It means nothing beyond
    /// this many in a shell.
    /// </summary>
    public const double Runaway = 1e7;

    private readonly double[] _nominal;
    private readonly double _intactFragments;
    private readonly double _debrisFragments;

    public SourceSinkModel(PopulationScenario scenario)
    {
        Scenario = scenario;
        TypicalObject big = scenario.Satellite;
        TypicalObject small = scenario.Debris;
        double[] reaches =
        [
            2 * big.Radius,
            2 * big.Radius,
            big.Radius + small.Radius,
            2 * big.Radius,
            big.Radius + small.Radius,
            2 * small.Radius,
        ];
        _nominal = new double[PairCount * scenario.Shells.Count];
        for (int i = 0; i < _nominal.Length; i++)
        {
            _nominal[i] =
                Math.PI
                * scenario.ImpactSpeed
                * PopulationScenario.Year
                * Math.Pow(reaches[i % PairCount], 2)
                / scenario.Shells.Volume(i / PairCount);
        }

        _intactFragments = BreakupModel.CollisionCount(
            scenario.FragmentSize,
            big.Mass,
            big.Mass,
            scenario.ImpactSpeed,
            catastrophic: true
        );
        _debrisFragments = BreakupModel.CollisionCount(
            scenario.FragmentSize,
            big.Mass,
            small.Mass,
            scenario.ImpactSpeed,
            catastrophic: false
        );
    }

    public PopulationScenario Scenario { get; }

    /// <summary>
    /// Every φ by the kinetic theory of gases, in encounters a year for one pair of objects. <see cref="Index"/> gives
    /// their order.
    /// </summary>
    public ReadOnlySpan<double> Nominal => _nominal;

    public static int Index(int shell, Pair pair) => PairCount * shell + (int)pair;

    /// <summary>The share of a shell's objects that drag takes to the one below in a year.</summary>
    internal double DecayRate(int shell, Species species, AirProfile air) =>
        species == Species.Active
            ? 0
            : air.Density(Scenario.Shells.Low(shell))
                * Scenario.DragCoefficient
                * Scenario.Typical(species).Area
                / Scenario.Typical(species).Mass
                * Math.Sqrt(Constants.EarthMu * Scenario.Shells.Radius(shell))
                * PopulationScenario.Year
                / Scenario.Shells.Thickness;

    /// <summary>
    /// The start and each year after it. The list ends early if the debris passes <see cref="Runaway"/>.
    /// </summary>
    /// <param name="coefficients">Every φ; by default <see cref="Nominal"/>.</param>
    public ImmutableArray<Tally> Forecast(
        Tally start,
        int years,
        ReadOnlySpan<double> coefficients = default,
        int stepsPerMonth = 4
    ) => Forecast(start, years, coefficients, stepsPerMonth, rates: null);

    /// <param name="rates">Null for the closed model.</param>
    internal ImmutableArray<Tally> Forecast(
        Tally start,
        int years,
        ReadOnlySpan<double> coefficients,
        int stepsPerMonth,
        CatalogueRates? rates
    )
    {
        var tallies = ImmutableArray.CreateBuilder<Tally>();
        tallies.Add(new(start.Year, start.Mean));
        double[] counts = [.. start.Mean.Values];
        YearPlan? steady =
            Scenario.Air == AirHistory.Static && Scenario.Launches.ByYear.Count == 1
                ? Plan(start.Year, stepsPerMonth)
                : null;
        for (int year = start.Year; year < start.Year + years; year++)
        {
            YearPlan plan = steady ?? Plan(year, stepsPerMonth);
            if (
                !Advance(
                    counts,
                    coefficients.IsEmpty ? _nominal : coefficients,
                    rates is null ? plan : plan.Under(rates)
                )
            )
            {
                break;
            }

            tallies.Add(new(year + 1, new Counts(Scenario.Shells, counts).Clipped()));

            // A source below zero takes nothing from an empty shell.
            counts = rates is null ? counts : [.. tallies[^1].Mean.Values];
        }

        return tallies.ToImmutable();
    }

    /// <summary>
    /// All of one year that does not depend on the counts, which a filter's sigma points therefore share.
    /// </summary>
    internal YearPlan Plan(int year, int stepsPerMonth)
    {
        double step = 1.0 / (12 * stepsPerMonth);
        var months = new Sink[12][];
        for (int month = 0, first = AirHistory.Month(year, 1); month < 12; month++)
        {
            AirProfile air = Scenario.Air.In(first + month);
            bool same = month > 0 && air == Scenario.Air.In(first + month - 1);
            months[month] = same ? months[month - 1] : new Sink[Counts.SpeciesCount * Scenario.Shells.Count];
            for (int shell = 0; !same && shell < Scenario.Shells.Count; shell++)
            {
                foreach (Species species in Counts.AllSpecies)
                {
                    months[month][Counts.Index(shell, species)] = new(
                        species == Species.Active ? 1 / Scenario.Lifetime : DecayRate(shell, species, air),
                        step
                    );
                }
            }
        }

        return new(months, Scenario.Launches.Rates(year, Scenario.Shells), stepsPerMonth);
    }

    /// <summary>
    /// Moves the counts on by a year; false if they run away. Debris leaves the lowest shell 620 times a year, so drag
    /// is taken exactly, and since it only moves objects down one sweep from the top solves it. Collisions are slow,
    /// and take Heun's step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal bool Advance(Span<double> counts, ReadOnlySpan<double> coefficients, YearPlan plan)
    {
        double abandoned = 1 - Scenario.Disposal + plan.ExtraAbandoned;
        for (int step = 0; step < 12 * plan.StepsPerMonth; step++)
        {
            Flow derelictsFalling = default;
            Flow debrisFalling = default;
            for (int shell = plan.Launches.Length - 1; shell >= 0; shell--)
            {
                Span<double> x = counts.Slice(Counts.Index(shell, Species.Active), Counts.SpeciesCount);
                ReadOnlySpan<Sink> sinks = plan.Months[step / plan.StepsPerMonth]
                    .AsSpan(Counts.Index(shell, Species.Active), Counts.SpeciesCount);
                ReadOnlySpan<double> phi = coefficients.Slice(Index(shell, Pair.SS), PairCount);
                double launches = plan.Launches[shell];
                if (plan.Sources.Length > 0)
                {
                    derelictsFalling = derelictsFalling.Plus(plan.Sources[Counts.Index(shell, Species.Derelict)]);
                    debrisFalling = debrisFalling.Plus(plan.Sources[Counts.Index(shell, Species.Debris)]);
                }

                var before = Collisions(phi, x[0], x[1], x[2]);
                var after = Collisions(
                    phi,
                    sinks[0].Guess(x[0], launches + before.S),
                    sinks[1].Guess(x[1], derelictsFalling.Mean + abandoned * sinks[0].Rate * x[0] + before.D),
                    sinks[2].Guess(x[2], debrisFalling.Mean + before.N)
                );
                Flow retiring = sinks[0].Step(ref x[0], new(launches, 0), before.S, after.S);
                var newDerelicts = new Flow(
                    derelictsFalling.Mean + abandoned * retiring.Mean,
                    derelictsFalling.Rise + abandoned * retiring.Rise
                );
                derelictsFalling = sinks[1].Step(ref x[1], newDerelicts, before.D, after.D);
                debrisFalling = sinks[2].Step(ref x[2], debrisFalling, before.N, after.N);
            }
        }

        foreach (double count in counts)
        {
            if (!(Math.Abs(count) < Runaway))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>What collisions add to each species in a year.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double S, double D, double N) Collisions(ReadOnlySpan<double> phi, double s, double d, double n)
    {
        double ss = (1 - Scenario.MutualAvoidance) * phi[0] * s * s;
        double sd = phi[1] * s * d;
        double sn = phi[2] * s * n;
        double dd = phi[3] * d * d;
        double dn = phi[4] * d * n;
        double nn = phi[5] * n * n;
        double alpha = 1 - Scenario.Avoidance;
        double delta = Scenario.Disabling;
        return (
            -ss - (delta + alpha) * (sd + sn),
            delta * (sd + sn) - dd - dn,
            _intactFragments * (ss + alpha * sd + dd) + _debrisFragments * (alpha * sn + dn + nn)
        );
    }
}
