using Fusion.Characterization;
using Fusion.Clouds;
using Fusion.Density;
using Fusion.Population;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>What the console and the report both show of experts, clouds, density and the population.</summary>
internal static class MethodPanels
{
    /// <summary>Null if the object has no magnitudes.</summary>
    public static Html? Light(Track track, V1.Modes? modes)
    {
        if (TrackPlots.Light(track, modes) is not var (curve, weights))
        {
            return null;
        }

        Plot? newest = TrackPlots.NewestLight(track, Spins(modes) ? modes?.Spin?.PeriodS : null);
        Html figures = $"{Figure(curve, 560, 230)}{Figure(weights, 560, 200)}{Figure(newest, 560, 230)}";
        Html? layers = Layers(GatePlots.Looks(modes?.Verdicts ?? [], curve.X));
        return Html.Of($"<div class=\"pair down\">{figures}{Gate(modes)}</div>{layers}");
    }

    /// <summary>Null if no pass has been used.</summary>
    public static Html? Dynamics(ImmutableArray<Activity> passes)
    {
        if (passes.IsEmpty)
        {
            return null;
        }

        ActivityVerdict newest = passes[^1].Verdict();
        ActivityVerdict? burn = passes
            .Select(pass => pass.Verdict())
            .LastOrDefault(verdict => verdict.Activity == Activity.Manoeuvring);
        Html tiles = Tiles(
            Tile("Activity", newest.Activity, $"probability {newest.Probability:F2}, at its last pass"),
            Tile("Bank", newest.Bank, $"weight {newest.BankWeight:F2}"),
            Tile(
                "Newest burn",
                burn?.Expert ?? "none",
                burn is null ? "in the passes that are kept" : $"before {Show.Time(burn.Time)[5..16]} UTC"
            )
        );
        return Html.Of($"{Heading("What it is doing")}{tiles}{Layers(GatePlots.Dynamics(passes))}");
    }

    public static Html Cloud(Cloud cloud, CloudEstimate estimate)
    {
        CloudShape shape = estimate.Shape;
        Equinoctial centre = Chart.Elements(shape.Centroid.Mean);
        int gone = cloud.HandedOver - estimate.Members.Count(member => member.Number > 0);
        string since = gone > 0 ? $"; {gone:N0} since decayed or dropped" : "";
        Html tiles = Tiles(
            Tile(
                cloud.Origin.Kind == CloudKind.Breakup ? "Breakup (UTC)" : "Deployment (UTC)",
                Show.Time(cloud.Origin.Time)[11..],
                $"{Show.Time(cloud.Origin.Time)[..10]}, "
                    + $"{(cloud.Origin.Detected ? "found in the returns" : "by notice")}"
            ),
            Tile("Fragments in orbit", $"{estimate.Fragments:N0}", $"{estimate.Members.Length:N0} with known orbits"),
            Tile("Handed over so far", $"{cloud.HandedOver:N0}", $"to trackers of their own{since}"),
            Tile(
                "Centroid",
                $"{Show.Height(centre.SemiMajorAxis - Constants.EarthRadius)} km",
                $"± {Show.Length(CloudPlots.Height(shape, Math.Sqrt(shape.Extent[0, 0])))} across the cloud, 1σ"
            ),
            Tile(
                "Along its orbit",
                $"± {Show.Number(Math.Sqrt(shape.Extent[5, 5]) / Constants.Degree)}°",
                $"1σ, at {Show.Time(shape.Epoch)[5..16]}"
            )
        );
        Html? gabbard = estimate.Members.IsEmpty
            ? Panel("Gabbard diagram", "", EmptyState("No fragment has an orbit of its own yet."))
            : Figure(
                CloudPlots.Gabbard(cloud.Origin.Parent, Show.Time(shape.Epoch), [.. CloudProducts.Gabbard(estimate)])
            );
        Html plots = Grid(Figure(CloudPlots.Extent(cloud, estimate)), gabbard, Figure(CloudPlots.HandOver(cloud)));
        return $"{tiles}{plots}";
    }

    /// <summary>The layer in which the data removed the most variance.</summary>
    public static int BestLayer(DensityAnalysis analysis)
    {
        double[] removed = new double[DensityGrid.Layers];
        for (int cell = 0; cell < DensityGrid.Cells; cell++)
        {
            removed[cell / DensityGrid.Nodes] += (double)analysis.Removed[cell];
        }

        return Array.IndexOf(removed, removed.Max());
    }

    public static Html Population(V1.PopulationForecast forecast, bool byAltitude)
    {
        ImmutableArray<Tally> tallies = forecast.ToTallies();
        Html pair = Pair(
            Figure(PopulationPlots.Forecast(tallies, forecast.ToBands()), 560, 300),
            Panel("What limits this forecast", "", Bullets(forecast.Caveats))
        );
        IEnumerable<Html?> altitudes = Counts.AllSpecies.Select(species =>
            Figure(PopulationPlots.Altitudes(tallies, species))
        );
        return byAltitude ? Html.Of($"{pair}{Grid(altitudes)}") : pair;
    }

    private static Html? Layers((Plot? Banks, Plot? Experts) plots) =>
        plots.Banks is null ? null : Pair(Figure(plots.Banks, 560, 270), Figure(plots.Experts, 560, 270));

    private static bool Spins(V1.Modes? modes) => modes?.Verdicts.LastOrDefault()?.Attitude == "spin";

    private static Html Gate(V1.Modes? modes)
    {
        if (modes is not { Verdicts: [.., var newest] })
        {
            return Panel(
                "Attitude and shape",
                "",
                EmptyState(
                    "The magnitudes are weighed when the cycle closes, if their station states a magnitude sigma."
                )
            );
        }

        Html facts = Facts([
            Fact("Attitude", newest.Attitude),
            newest.Shape.Length == 0 ? null : Fact("Shape", $"{newest.Shape} ({newest.ShapeProbability:F2})"),
            newest.Hypothesis.Length == 0
                ? null
                : Fact("Hypothesis", $"{newest.Hypothesis} ({newest.HypothesisProbability:F2})"),
            modes.Spin is not { } spin ? null : Fact(Spins(modes) ? "Spin" : "Its last spin", Show.Spin(spin)),
            .. modes
                .Banks.Take(8)
                .Select(bank =>
                    Fact(
                        $"Weight of {bank.Name}",
                        $"<meter value=\"{bank.Weight:F3}\" aria-label=\"{bank.Name}\"></meter> {bank.Weight:F2}"
                    )
                ),
        ]);
        return Panel("Attitude and shape", $"As of {Show.Time(newest.Time.ToEpoch())} UTC", facts);
    }
}
