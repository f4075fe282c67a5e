namespace Fusion.Population;

/// <summary>
/// The band about a forecast in one year: the least and the greatest total of each species. It is the range of some
/// runs, and no probability.
/// </summary>
/// <param name="High">Infinite once a run has run away.</param>
internal sealed record ForecastBand(int Year, ImmutableArray<double> Low, ImmutableArray<double> High)
{
    /// <summary>One sigma of the prior that the filter gives each collision coefficient.</summary>
    public const double CollisionFactor = Math.E;

    /// <summary>For the solar cycles to come, and the objects' true areas. It is an assumption.</summary>
    public const double DragFactor = 2;

    /// <summary>
    /// The range of a forecast and of four more, in which every collision coefficient and the drag are multiplied or
    /// divided by their factors.
    /// </summary>
    /// <param name="coefficients">Those of the forecast; empty for the nominal ones.</param>
    public static ImmutableArray<ForecastBand> Of(
        ImmutableArray<Tally> forecast,
        PopulationScenario scenario,
        ImmutableArray<double> coefficients,
        CatalogueRates? rates
    )
    {
        List<ImmutableArray<Tally>> runs = [forecast];
        foreach (double drag in (double[])[1 / DragFactor, DragFactor])
        {
            var model = new SourceSinkModel(scenario with { DragCoefficient = drag * scenario.DragCoefficient });
            double[] usual = coefficients.IsEmpty ? model.Nominal.ToArray() : [.. coefficients];
            foreach (double collisions in (double[])[1 / CollisionFactor, CollisionFactor])
            {
                runs.Add(
                    model.Forecast(
                        forecast[0],
                        forecast.Length - 1,
                        Array.ConvertAll(usual, phi => collisions * phi),
                        stepsPerMonth: 1,
                        rates
                    )
                );
            }
        }

        var bands = ImmutableArray.CreateBuilder<ForecastBand>();
        for (int year = 0; year < forecast.Length; year++)
        {
            double[] low = [double.MaxValue, double.MaxValue, double.MaxValue];
            double[] high = new double[Counts.SpeciesCount];
            foreach (ImmutableArray<Tally> run in runs)
            {
                for (int k = 0; k < low.Length; k++)
                {
                    // Debris that has run away has no bound, and leaves no satellite whole.
                    double total =
                        year < run.Length ? run[year].Mean.Total((Species)k)
                        : (Species)k == Species.Debris ? double.PositiveInfinity
                        : 0;
                    low[k] = Math.Min(low[k], total);
                    high[k] = Math.Max(high[k], total);
                }
            }

            bands.Add(new(forecast[year].Year, [.. low], [.. high]));
        }

        return bands.ToImmutable();
    }
}
