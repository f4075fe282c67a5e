namespace Fusion.Formats;

/// <summary>
/// The catalogue CSV. It takes a full covariance in the columns of <c>states.csv</c>, so one run's results can be the
/// next one's priors.
/// </summary>
internal static class CatalogTable
{
    public const string StateHeader = "object,epoch_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s";

    /// <summary>c11, c21, c22 and so on.</summary>
    public static readonly ImmutableArray<string> CovarianceColumns =
    [
        .. Enumerable.Range(1, 6).SelectMany(i => Enumerable.Range(1, i).Select(j => $"c{i}{j}")),
    ];

    public static readonly string Header =
        $"{StateHeader},position_sigma_m,velocity_sigma_m_s,ballistic_m2_kg,ballistic_sigma_m2_kg,srp_m2_kg,"
        + "srp_sigma_m2_kg,name,designator,class,"
        + string.Join(',', CovarianceColumns);

    private static readonly string[] StateColumns = StateHeader.Split(',')[2..];

    /// <summary>
    /// The two sigmas are the rms over the axes; the covariance is written too where they do not say it all.
    /// </summary>
    public static void Write(CsvWriter csv, Prior prior)
    {
        ImmutableArray<double> c = prior.Covariance;
        csv.Text(prior.Object).Time(prior.State?.Epoch);
        csv.Numbers(prior.State is { } state ? Chart.Flatten(state) : [.. Enumerable.Repeat(double.NaN, 6)]);
        csv.Number(c.IsEmpty ? null : Math.Sqrt((c[0] + c[2] + c[5]) / 3), "G15")
            .Number(c.IsEmpty ? null : Math.Sqrt((c[9] + c[14] + c[20]) / 3), "G15");
        csv.Number(prior.Ballistic)
            .Number(prior.BallisticSigma)
            .Number(prior.Srp)
            .Number(prior.SrpSigma)
            .Text(prior.Name)
            .Text(prior.Designator)
            .Text(prior.Class);
        bool isotropic = c.IsEmpty || c.SequenceEqual(Prior.Isotropic(Math.Sqrt(c[0]), Math.Sqrt(c[9])));
        csv.Numbers(isotropic ? [.. Enumerable.Repeat(double.NaN, 21)] : c.AsSpan()).EndRow();
    }

    internal static IEnumerable<InputItem> Read(InputFile file) =>
        CsvTable.Items(file, ["object"], observations: false, row =>
        {
            // Fusion writes the two sigmas beside a full covariance, as its summary.
            row.PassOver(["position_sigma_m", "velocity_sigma_m_s"]);
            var prior = new Prior(row.Object("object"))
            {
                State = StateColumns.Any(row.Has) ? State(row) : null,
                Covariance =
                    row.Has("c11") ? [.. CovarianceColumns.Select(row.Required)]
                    : row.Has("position_sigma_m") || row.Has("velocity_sigma_m_s")
                        ? Prior.Isotropic(Sigma(row, "position_sigma_m") ?? 1000, Sigma(row, "velocity_sigma_m_s") ?? 1)
                    : [],
                Ballistic = row.Number("ballistic_m2_kg"),
                BallisticSigma = row.Number("ballistic_sigma_m2_kg"),
                Srp = row.Number("srp_m2_kg"),
                SrpSigma = row.Number("srp_sigma_m2_kg"),
                Name = row.Text("name"),
                Designator = row.Text("designator"),
                Class = row.Text("class").ToLowerInvariant(),
                Origin = row.Origin,
            };
            prior = Handover.Read(prior, row.Text, row.Number);
            return prior.Fault() is { } fault ? throw new FormatException(fault) : new PriorItem(prior);
        });

    private static State<Gcrf> State(CsvRow row)
    {
        double[] x = [.. StateColumns.Select(row.Required)];
        return new(row.Time("epoch_utc"), new(x[0], x[1], x[2]), new(x[3], x[4], x[5]));
    }

    private static double? Sigma(CsvRow row, string column) =>
        row.Number(column) is < 0 ? throw new FormatException($"{column} is negative") : row.Number(column);
}
