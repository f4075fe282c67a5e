namespace Fusion.Formats;

/// <summary>Writes <c>quality.csv</c> and, if a truth is given, <c>truth-errors.csv</c>, an object at a time.</summary>
internal sealed class QualityTables(ResultFolder folder, bool hasTruth) : IDisposable
{
    public const string QualityFile = "quality.csv",
        ErrorsFile = "truth-errors.csv";

    private readonly CsvWriter _quality = folder.CreateTable(
        QualityFile,
        "object,regime,passes_tested,inside_50,outside_99,set_aside,manoeuvres,smallest_burn_m_s,doubt"
    );

    private readonly CsvWriter? _errors = hasTruth
        ? folder.CreateTable(
            ErrorsFile,
            "object,epoch_utc,error_m,radial_m,along_m,cross_m,sigma_m,mahalanobis,inside_99,warning"
        )
        : null;

    public void Add(string name, TrackQuality quality)
    {
        var (tested, inside, surprises, setAside, burns) = quality.Tests;
        _quality
            .Text(name)
            .Text(quality.Regime is { } regime ? RunQuality.Name(regime) : "")
            .Numbers(tested, inside, surprises, setAside, burns)
            .Number(quality.SmallestBurn, "G3")
            .Text(quality.Doubt)
            .EndRow();
    }

    /// <param name="error">Null if the run has no estimate for that object and time.</param>
    public void Add(TruePosition truth, TruthError? error) =>
        _errors
            ?.Text(truth.Object)
            .Time(truth.Epoch)
            .Number(error?.Error.Length, "G6")
            .Number(error?.Error.X, "G6")
            .Number(error?.Error.Y, "G6")
            .Number(error?.Error.Z, "G6")
            .Number(error?.Sigma, "G6")
            .Number(error?.Mahalanobis, "G4")
            .Text(
                error is null ? ""
                : error.IsInside ? "1"
                : "0"
            )
            .Text(error?.Warning ?? "it has no orbit at that time")
            .EndRow();

    public void Dispose()
    {
        _quality.Dispose();
        _errors?.Dispose();
    }
}
