namespace Fusion.Density;

/// <summary>One cell of an analysis, in the units that users read.</summary>
public sealed record DensityCell(
    Epoch Time,
    double LatDeg,
    double LocalTimeH,
    double AltM,
    double DensityKgM3,
    double LogCorrection,
    double LogSigma,
    double VarianceRemoved
);

/// <summary>Densities from analyses and the background that they correct.</summary>
public sealed class DensityView(IAtmosphere background)
{
    public IEnumerable<DensityCell> Cells(DensityAnalysis analysis) =>
        Enumerable
            .Range(0, DensityGrid.Cells)
            .Select(cell =>
            {
                SunFixed place = DensityGrid.Place(cell);
                double log = (double)analysis.Lasting[cell] + (double)analysis.Passing[cell];
                return new DensityCell(
                    analysis.Time,
                    Math.Round(place.Latitude / Constants.Degree),
                    place.LocalTime / Math.Tau * 24,
                    place.Altitude,
                    Math.Exp(background.At(analysis.Time, place.ToGeodetic(analysis.Time)).LogDensity + log),
                    log,
                    (double)analysis.Sigma[cell],
                    (double)analysis.Removed[cell]
                );
            });

    /// <summary>The density in kg/m³ and the sigma of its logarithm. With no analysis, the background's.</summary>
    public (double Density, double LogSigma) At(DensityAnalysis? analysis, Epoch time, Geodetic place)
    {
        SunFixed fixedPlace = SunFixed.Of(time, place);
        return (
            Math.Exp(background.At(time, place).LogDensity + (analysis?.LogAt(time, fixedPlace) ?? 0)),
            analysis?.SigmaAt(time, fixedPlace) ?? DensityAnalysis.PriorSigma(fixedPlace)
        );
    }
}
