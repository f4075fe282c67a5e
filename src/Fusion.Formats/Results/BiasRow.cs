namespace Fusion.Formats;

/// <summary>One quantity of one station, in the unit of the observations' column that it names.</summary>
/// <param name="Bias">All that the station now adds, the declared part included.</param>
/// <param name="Applied">What the trackers now take off.</param>
/// <param name="Since">When that began, if calibration dated it.</param>
internal sealed record BiasRow(
    string Quantity,
    double Bias,
    double BiasSigma,
    double? NoiseSigma,
    double? StatedSigma,
    double Applied,
    Epoch? Since,
    bool Tested
)
{
    public static BiasRow Of(StationRecord record, BiasEstimate estimate)
    {
        BiasKind kind = estimate.Kind;
        Station declared = record.Calibration.Declared;
        BiasStep? newest = record.Calibration.Steps.LastOrDefault(step => step.Kind == kind);
        double unit = BiasWords.ColumnUnit(kind);
        return new(
            BiasWords.Column(kind),
            (declared.Bias(kind) + estimate.Bias.Bias) / unit,
            estimate.Bias.Sigma / unit,
            record.Noise(kind) / unit,
            declared.Noise(kind) / unit,
            (declared.Bias(kind) + (newest?.Level ?? 0)) / unit,
            newest is { IsDated: true } ? newest.Since : null,
            estimate.IsTested
        );
    }
}
