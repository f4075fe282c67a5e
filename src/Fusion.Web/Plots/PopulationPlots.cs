using Fusion.Population;

namespace Fusion.Web;

/// <summary>The pictures of a population.</summary>
internal static class PopulationPlots
{
    private static readonly Axis Years = new("Year");
    private static readonly Axis Heights = new("Altitude", "km");

    /// <summary>Each species' total, with a band of two sigmas where that is known.</summary>
    /// <param name="other">A second scenario, drawn dashed.</param>
    /// <param name="counted">Drawn as points.</param>
    public static Plot Totals(
        IReadOnlyList<Tally> tallies,
        (string Name, IReadOnlyList<Tally> Tallies)? other = null,
        IReadOnlyList<Tally>? counted = null
    )
    {
        bool banded = !tallies[0].TotalSigmas.IsEmpty;
        List<Layer> layers = [];
        foreach (Species species in Counts.AllSpecies)
        {
            string name = Counts.Name(species);
            Colour colour = species switch
            {
                Species.Active => Colour.Green,
                Species.Derelict => Colour.Blue,
                _ => Colour.Vermilion,
            };
            if (banded)
            {
                layers.Add(TotalBand("", tallies, species) with { Colour = colour });
            }

            layers.Add(new Line(name, Total(tallies, species)) { Colour = colour });
            if (other is { } second)
            {
                layers.Add(new Line("", Total(second.Tallies, species)) { Colour = colour, Stroke = Stroke.Dashed });
            }

            if (counted is not null)
            {
                IEnumerable<Tally> shown = counted.Where(count => count.Year <= tallies[^1].Year);
                layers.Add(new Points("", Total(shown, species)) { Colour = colour });
            }
        }

        Shells shells = tallies[0].Mean.Shells;
        string?[] keys =
        [
            banded ? "bands: 2σ" : null,
            counted is null ? null : "points: the counts",
            other is null ? null : $"dashed: {other.Value.Name}",
        ];
        return new(
            $"Objects from {shells.Floor / 1000:N0} to {shells.Ceiling / 1000:N0} km",
            Years,
            new("Objects") { Min = 0 },
            layers
        )
        {
            Subtitle = string.Join("; ", keys.OfType<string>()),
        };
    }

    /// <summary>The live forecast, with the band of each species' total.</summary>
    public static Plot Forecast(IReadOnlyList<Tally> tallies, IReadOnlyList<ForecastBand> reaches)
    {
        Plot lines = Totals(tallies);

        // A run that has run away has no upper edge, so its band goes to the top of the plot.
        double most = Math.Max(1, tallies.Max(tally => Counts.AllSpecies.Max(tally.Mean.Total)));
        double top = 1.05 * Math.Clamp(reaches.Max(reach => reach.High.Max()), most, 4 * most);
        IEnumerable<Layer> bands = lines.Layers.Select(
            (line, species) =>
                new Band(
                    line.Name,
                    reaches.Select(reach =>
                        ((double)reach.Year, reach.Low[species], Math.Min(reach.High[species], 2 * top))
                    )
                )
                {
                    Colour = line.Colour,
                }
        );
        return lines with
        {
            Y = lines.Y with { Max = top },
            Layers = [.. bands, .. lines.Layers],
            Subtitle = "Bands: the range of the forecast under other collision rates and drag",
        };
    }

    public static IEnumerable<(double X, double Y)> Total(IEnumerable<Tally> tallies, Species species) =>
        tallies.Select(tally => ((double)tally.Year, tally.Mean.Total(species)));

    /// <summary>Two sigmas either side of a species' total.</summary>
    public static Band TotalBand(string name, IEnumerable<Tally> tallies, Species species) =>
        new(
            name,
            from tally in tallies
            let total = tally.Mean.Total(species)
            let reach = 2 * tally.TotalSigmas[(int)species]
            select ((double)tally.Year, Math.Max(0, total - reach), total + reach)
        );

    /// <summary>One species by altitude and time.</summary>
    /// <param name="tallies">Of years that follow one another.</param>
    public static Plot Altitudes(IReadOnlyList<Tally> tallies, Species species)
    {
        Shells shells = tallies[0].Mean.Shells;
        double most = Math.Max(
            1,
            tallies.Max(tally => Enumerable.Range(0, shells.Count).Max(shell => tally.Mean[shell, species]))
        );
        var map = new HeatMap(
            new($"Objects in a shell of {shells.Thickness / 1000} km")
            {
                Log = most >= 100,
                Min = most >= 100 ? 1 : 0,
                Max = most,
            },
            [.. Enumerable.Range(0, tallies.Count + 1).Select(i => tallies[0].Year + i - 0.5)],
            [.. Enumerable.Range(0, shells.Count + 1).Select(edge => shells.Low(edge) / 1000)],
            (year, shell) =>
                tallies[year].Mean[shell, species] >= Math.Min(1, most / 100)
                    ? tallies[year].Mean[shell, species]
                    : double.NaN
        );
        return new(
            species switch
            {
                Species.Active => "Active satellites",
                Species.Derelict => "Derelicts",
                _ => "Debris",
            } + " by altitude",
            Years with
            {
                Min = map.XEdges[0],
                Max = map.XEdges[^1],
            },
            Heights with
            {
                Min = map.YEdges[0],
                Max = map.YEdges[^1],
            },
            [map]
        )
        {
            Subtitle = "Shells that are all but empty are left blank",
        };
    }

    /// <summary>
    /// One year's collision coefficients by altitude, with a band of one sigma about the best known of them.
    /// </summary>
    public static Plot Coefficients(Coefficients year, SourceSinkModel model)
    {
        Shells shells = model.Scenario.Shells;
        Pair best = Enum.GetValues<Pair>().MinBy(pair => Curve(pair).Sum(point => point.Sigma));
        return new(
            $"Collision coefficients in {year.Year}",
            Heights,
            new("φ / nominal φ") { Log = true },
            [
                new Band(
                    "",
                    Curve(best).Select(p => (p.Height, p.Ratio * Math.Exp(-p.Sigma), p.Ratio * Math.Exp(p.Sigma)))
                )
                {
                    Colour = (Colour)best,
                },
                .. Enum.GetValues<Pair>()
                    .Select(pair => new Line(pair.ToString(), Curve(pair).Select(p => (p.Height, p.Ratio)))
                    {
                        Colour = (Colour)pair,
                    }),
            ]
        )
        {
            Subtitle = $"S active, D derelict, N debris; band: 1σ of {best}, the best known",
        };

        IEnumerable<(double Height, double Ratio, double Sigma)> Curve(Pair pair) =>
            from shell in Enumerable.Range(0, shells.Count)
            let i = SourceSinkModel.Index(shell, pair)
            select (
                (shells.Low(shell) + shells.Thickness / 2) / 1000,
                year.Values[i] / model.Nominal[i],
                year.Sigmas[i]
            );
    }

    /// <summary>How well each distribution fits the runs' counts, by altitude.</summary>
    public static Plot Fit(Ensemble ensemble, Species species)
    {
        (double Height, FitIndex? Index)[] fits =
        [
            .. Enumerable
                .Range(0, ensemble.Shells.Count)
                .Select(shell =>
                    ((ensemble.Shells.Low(shell) + ensemble.Shells.Thickness / 2) / 1000, ensemble.Fit(shell, species))
                ),
        ];
        return new(
            $"Fit index: {Counts.Name(species)}",
            Heights,
            new("rms error of the density") { Log = true },
            [
                Curve("Gaussian", index => index.Gaussian),
                Curve("gamma", index => index.Gamma),
                Curve("Rician", index => index.Rician) with
                {
                    Stroke = Stroke.Dashed,
                },
            ]
        )
        {
            Subtitle = $"{ensemble.Runs.Length} runs; lower is better",
        };

        Line Curve(string name, Func<FitIndex, double> pick) =>
            new(name, fits.Select(fit => (fit.Height, fit.Index is { } index ? pick(index) : double.NaN)));
    }
}
