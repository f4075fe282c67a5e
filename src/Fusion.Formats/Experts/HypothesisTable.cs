using Fusion.Characterization;

namespace Fusion.Formats;

/// <summary>A whole list of hypotheses, which replaces any earlier one.</summary>
internal sealed record HypothesesItem(ImmutableArray<Expert> List) : InputItem;

/// <summary>The hypotheses CSV.</summary>
internal static class HypothesisTable
{
    private static readonly string[] ConditionalColumns = Fields.Words(
        "width_m height_m spin_period_s spin_axis_ra_deg spin_axis_dec_deg spin_phase_deg spin_epoch_utc"
    );

    public static bool Recognises(InputFile file) => CsvTable.HasColumns(file, "name", "shape", "attitude");

    /// <summary>One list from all the files, and a <see cref="Rejection"/> for each bad row.</summary>
    /// <exception cref="InputException">A file has no good row, or the list is too long.</exception>
    public static List<InputItem> Read(IEnumerable<InputFile> files)
    {
        List<InputItem> items = [];
        List<Expert> list = [];
        Dictionary<string, Origin> named = [];
        foreach (InputFile file in files.Select(file => file.Noting(items.Add)))
        {
            InputItem[] rows =
            [
                .. CsvTable.Items(file, ["name", "shape", "length_m", "attitude"], observations: false, row =>
                {
                    // Each shape and attitude takes only some of these.
                    row.PassOver(ConditionalColumns);
                    Expert expert = Read(row);
                    if (named.TryAdd(expert.Name, row.Origin))
                    {
                        return new HypothesesItem([expert]);
                    }

                    throw new FormatException($"the name \"{expert.Name}\" is taken already, at {named[expert.Name]}");
                }),
            ];
            if (!rows.OfType<HypothesesItem>().Any())
            {
                throw rows.OfType<Rejection>().FirstOrDefault() is { } first
                    ? new InputException(first.Origin, $"{first.Reason}; and no other row gives a hypothesis either")
                    : new InputException(file.Name, "the file holds no hypothesis");
            }

            items.AddRange(rows.Where(row => row is not HypothesesItem));
            list.AddRange(rows.OfType<HypothesesItem>().SelectMany(row => row.List));
            if (list.Count > Expert.MostListed)
            {
                throw new InputException(
                    named[list[Expert.MostListed].Name],
                    $"a list holds at most {Expert.MostListed:N0} hypotheses"
                );
            }
        }

        return list.Count == 0 ? items : [.. items, new HypothesesItem([.. list])];
    }

    /// <summary>The body of a row. A size that its shape does not have is ignored.</summary>
    public static Solid ReadSolid(CsvRow row)
    {
        var shape = (Shape)Choice(row, "shape", Solid.ShapeNames);
        double? u = row.Number("exponent_u");
        double? v = row.Number("exponent_v");
        Surface usual = Surface.Usual;
        return new(
            shape,
            row.Required("length_m"),
            shape == Shape.HexagonalPrism ? 0 : row.Required("width_m"),
            shape == Shape.Plate ? 0 : row.Required("height_m"),
            new(
                row.Number("diffuse") ?? usual.Diffuse,
                row.Number("specular") ?? usual.Specular,
                u ?? v ?? usual.ExponentU,
                v ?? u ?? usual.ExponentV
            )
        );
    }

    public static Attitude ReadAttitude(CsvRow row)
    {
        var attitude = new Attitude((AttitudeMode)Choice(row, "attitude", Attitude.ModeNames));
        if (attitude.Mode is AttitudeMode.Nadir or AttitudeMode.Sun)
        {
            return attitude;
        }

        double declination = row.Number("spin_axis_dec_deg") ?? 90;
        attitude = attitude with
        {
            Axis =
                Math.Abs(declination) <= 90
                    ? Vector3d.FromSpherical(row.Angle("spin_axis_ra_deg") ?? 0, declination * Constants.Degree)
                    : throw new FormatException("spin_axis_dec_deg is not between -90 and 90"),
            Phase = row.Angle("spin_phase_deg") ?? 0,
        };
        return attitude.Mode == AttitudeMode.Inertial
            ? attitude
            : attitude with
            {
                Period = row.Required("spin_period_s"),
                Epoch = row.Has("spin_epoch_utc") ? row.Time("spin_epoch_utc") : default,
            };
    }

    private static Expert Read(CsvRow row)
    {
        var expert = new Expert(row.Text("name"), ReadSolid(row), ReadAttitude(row))
        {
            NoiseScale = row.Number("noise_scale") ?? 1,
        };
        expert = row.Has("bank") ? expert with { Bank = row.Text("bank") } : expert;
        return (expert.Fault() ?? (row.Number("mass_kg") <= 0 ? "the mass is not above zero" : null)) is { } fault
            ? throw new FormatException(fault)
            : expert;
    }

    private static int Choice(CsvRow row, string column, ImmutableArray<string> names)
    {
        if (names.IndexOf(row.Text(column).ToLowerInvariant()) is >= 0 and var place)
        {
            return place;
        }

        throw new FormatException(
            $"{column} is \"{row.Text(column)}\", not {string.Join(", ", names[..^1])} or {names[^1]}"
        );
    }
}
