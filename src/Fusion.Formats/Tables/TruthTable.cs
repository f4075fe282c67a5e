namespace Fusion.Formats;

/// <summary>
/// True positions to score a run against. A score of a part would mislead, so a bad row refuses the file.
/// </summary>
internal static class TruthTable
{
    private static readonly string[] Axes = ["x_m", "y_m", "z_m"];

    public static ImmutableArray<TruePosition> Read(InputFile file) =>
        [
            .. CsvTable
                .Rows(file, ["object", "epoch_utc", .. Axes])
                .Select(row => Fields.Essential(row.Origin, () => Position(row))),
        ];

    /// <summary>Why it is no position in orbit, or null.</summary>
    public static string? Fault(ImmutableArray<double> position) =>
        position.IsDefault || position is not [var x, var y, var z] ? "a position has three numbers"
        : !(new Vector3d(x, y, z).Length is > Constants.EarthRadius * 0.99 and < 1e10)
            ? "the position is not in orbit; x_m, y_m and z_m are in metres"
        : null;

    private static TruePosition Position(CsvRow row)
    {
        // The simulator's truth has these too.
        row.PassOver(["vx_m_s", "vy_m_s", "vz_m_s", "ballistic_m2_kg", "srp_m2_kg"]);
        var truth = new TruePosition(row.Object("object"), row.Time("epoch_utc"), [.. Axes.Select(row.Required)]);
        return Fault(truth.PositionM) is { } fault ? throw new FormatException(fault) : truth;
    }
}
