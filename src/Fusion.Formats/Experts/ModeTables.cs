using Fusion.Characterization;

namespace Fusion.Formats;

/// <summary>Writes <c>modes.csv</c> and <c>spins.csv</c>, an object at a time.</summary>
internal sealed class ModeTables(ResultFolder folder) : IDisposable
{
    private readonly CsvWriter _modes = folder.CreateTable(
        "modes.csv",
        "time_utc,object,attitude,attitude_probability,shape,shape_probability,hypothesis,"
            + "hypothesis_probability,nearest,diffuse_area_m2,specular_area_m2,caveat"
    );

    private readonly CsvWriter _spins = folder.CreateTable(
        "spins.csv",
        "object,spin_period_s,spin_period_sigma_s,source,found_utc,magnitudes_too_late"
    );

    public void Add(string name, IEnumerable<Verdict> verdicts, SpinPeriod? spin, long tooLate)
    {
        foreach (Verdict v in verdicts)
        {
            _modes
                .Time(v.Time)
                .Text(name)
                .Text(v.Attitude)
                .Number(v.AttitudeProbability)
                .Text(v.Shape)
                .Number(v.Shape.Length > 0 ? v.ShapeProbability : null)
                .Text(v.Hypothesis)
                .Number(v.Hypothesis.Length > 0 ? v.HypothesisProbability : null)
                .Text(v.Nearest)
                .Number(v.Areas?.Diffuse, "G4")
                .Number(v.Areas?.Specular, "G4")
                .Text(v.Caveat)
                .EndRow();
        }

        _spins
            .Text(name)
            .Number(spin?.Period)
            .Number(spin?.Sigma, "G3")
            .Text(spin?.Source.ToString().ToLowerInvariant())
            .Time(spin?.Time)
            .Number(tooLate)
            .EndRow();
    }

    public void Dispose()
    {
        _modes.Dispose();
        _spins.Dispose();
    }
}
