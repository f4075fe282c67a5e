using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// Earth orientation: the IERS's finals2000A, preferring Bulletin B, and its C04 series 14 and 20, as text or CSV; and
/// CelesTrak's text and CSV.
/// </summary>
internal static partial class EarthOrientationReader
{
    private const string Kind = "an IERS finals2000A or C04 file, or CelesTrak's Earth orientation";

    /// <summary>The columns of the two CSV forms that repeat the date, or that are below what Fusion models.</summary>
    private static readonly string[] PassedOver = Fields.Words(
        "date year month day type data_type dat lod dpsi deps depsilon dx dy x_rate y_rate "
            + "sigma_x_pole sigma_y_pole sigma_x_rate sigma_y_rate sigma_ut1_utc sigma_lod sigma_dpsi sigma_depsilon "
            + "sigma_dx sigma_dy bulb_dpsi bulb_depsilon bulb_dx bulb_dy"
    );

    public static EarthOrientation Read(InputFile file) =>
        new(AtMidnight(DailyTable.Read(file, Kind, Rows, (Sample a, Sample b) => a == b)));

    private static IEnumerable<DailyRow<Sample>> Rows(InputFile file)
    {
        if (CsvTable.HasColumns(file, "mjd", "ut1_utc"))
        {
            string pole = CsvTable.HasColumns(file, "x_pole") ? "_pole" : "";
            return DailyTable.Rows(file, ["mjd", $"x{pole}", $"y{pole}", "ut1_utc"], row => FromCsv(row, pole));
        }

        int? fieldsInRow = null;
        return DailyTable.Lines(
            file,
            line => FinalsStart().IsMatch(line) || SeriesStart().IsMatch(line),
            line => FinalsStart().IsMatch(line) ? FromFinals(line) : FromSeries(line, ref fieldsInRow)
        );
    }

    private static (double, Sample) FromCsv(CsvRow row, string pole)
    {
        row.PassOver([.. PassedOver, $"x{pole}", $"y{pole}", "ut1_utc"]);
        double day = row.Required("mjd");
        string date = row.Has("year")
            ? $"{row.Number("year")}-{row.Number("month"):00}-{row.Number("day"):00}"
            : row.Text("date");
        if (date.Length > 0 && Fields.Time(date, "the date").In(TimeScale.Utc).ModifiedJulianDay != Math.Floor(day))
        {
            throw new FormatException("the date and the MJD are of different days");
        }

        return Checked(
            day,
            row.Number("bulb_x_pole") ?? row.Number($"x{pole}"),
            row.Number("bulb_y_pole") ?? row.Number($"y{pole}"),
            row.Number("bulb_ut_utc") ?? row.Number("ut1_utc")
        );
    }

    /// <summary>
    /// Fields are cut by column, counted from the MJD's decimal point, since the year may be one digit.
    /// </summary>
    private static (double, Sample) FromFinals(string text)
    {
        const int width = 187;
        string line = new string(' ', 12 - text.IndexOf('.')) + text;
        if (line.Length > width)
        {
            throw new FormatException($"the row is longer than {width} columns");
        }

        double day = Fields.Number(Fields.Columns(line, 8, 15), "the MJD");
        return Fields.Columns(line, 135, 165).IsEmpty
            ? Checked(day, Field(19, 21, 27), Field(38, 40, 46), Field(59, 61, 68))
            : Checked(day, Field(135, 138, 144), Field(145, 148, 154), Field(155, 158, 165));

        double? Field(int first, int point, int last) =>
            Fields.Columns(line, first, last) switch
            {
                [] => null,
                _ when line.Length < last => throw new FormatException("the row is cut short"),
                _ when line[point - 1] != '.' => throw new FormatException("the row's columns have moved"),
                var number => Fields.Number(number, "a value"),
            };
    }

    /// <summary>Series 20 has an hour before the MJD.</summary>
    private static (double, Sample) FromSeries(string line, ref int? fieldsInRow)
    {
        string[] fields = Fields.Words(line);
        int mjd = fields[3].Length <= 2 ? 4 : 3;
        if (fields.Length < mjd + 4)
        {
            throw new FormatException("the row is cut short");
        }

        fieldsInRow ??= fields.Length;
        if (fields.Length != fieldsInRow)
        {
            throw new FormatException($"the row has {fields.Length} fields and the first has {fieldsInRow}");
        }

        double day = Fields.Number(fields[mjd], "the MJD");
        double hours = mjd == 4 ? Fields.Number(fields[3], "the hour") : 24 * (day % 1);
        return Checked(
            Math.Floor(day) + hours / 24,
            Fields.Number(fields[mjd + 1], "the pole's x"),
            Fields.Number(fields[mjd + 2], "the pole's y"),
            Fields.Number(fields[mjd + 3], "UT1-UTC")
        );
    }

    /// <param name="x">In arcseconds, as is <paramref name="y"/>.</param>
    private static (double, Sample) Checked(double day, double? x, double? y, double? ut1MinusUtc)
    {
        if (x is null || y is null || ut1MinusUtc is null)
        {
            throw new FormatException("the pole or UT1-UTC is not filled in");
        }

        return day is > 15020 and < 120000 && x is > -2 and < 2 && y is > -2 and < 2 && ut1MinusUtc is > -2 and < 2
            ? (day, new(day, x.Value * Constants.Arcsecond, y.Value * Constants.Arcsecond, ut1MinusUtc.Value))
            : throw new FormatException("the day, the pole or UT1-UTC is out of range");
    }

    /// <summary>
    /// A series that is sampled at another hour, as one of the C04's is at noon, is interpolated to 0 h, and carried on
    /// to the midnights just outside it.
    /// </summary>
    private static IEnumerable<EarthOrientationDay> AtMidnight(List<Sample> samples)
    {
        EarthOrientationDay[] own = [.. samples.Where(sample => sample.Day % 1 == 0).Select(sample => sample.ToDay())];
        List<EarthOrientationDay> between = [];
        List<EarthOrientationDay> beyond = [];
        for (int i = 0; i < samples.Count; i++)
        {
            Sample sample = samples[i];
            if (sample.Day % 1 == 0)
            {
                continue;
            }

            Sample? before = i > 0 && sample.Day - samples[i - 1].Day <= 1 ? samples[i - 1] : null;
            Sample? after = i + 1 < samples.Count && samples[i + 1].Day - sample.Day <= 1 ? samples[i + 1] : null;
            (before is null ? beyond : between).Add(sample.Toward(before ?? after, (int)sample.Day));
            beyond.Add(sample.Toward(after ?? before, (int)sample.Day + 1));
        }

        // Of several values for one day, the table keeps the first.
        return [.. own, .. between, .. beyond];
    }

    [GeneratedRegex(@"^[0-9][ 0-9]{2,5} [0-9]{5}\.[0-9]{2}( +[IP]|$)")]
    private static partial Regex FinalsStart();

    [GeneratedRegex(@"^[0-9]{4}\s+[0-9]{1,2}\s+[0-9]{1,2}\s+[0-9]")]
    private static partial Regex SeriesStart();

    /// <param name="Day">An MJD, with the fraction of its hour.</param>
    private sealed record Sample(double Day, double PoleX, double PoleY, double Ut1MinusUtc)
    {
        private double Ut1MinusTai => Ut1MinusUtc - TimeScales.TaiMinusUtc((int)Day);

        public EarthOrientationDay ToDay() => new((int)Day, PoleX, PoleY, Ut1MinusUtc);

        /// <summary>On the line through this sample and another, or level if there is no other.</summary>
        public EarthOrientationDay Toward(Sample? other, int day)
        {
            double share = other is null ? 0 : (day - Day) / (other.Day - Day);
            other ??= this;
            return new(
                day,
                double.Lerp(PoleX, other.PoleX, share),
                double.Lerp(PoleY, other.PoleY, share),
                double.Lerp(Ut1MinusTai, other.Ut1MinusTai, share) + TimeScales.TaiMinusUtc(day)
            );
        }
    }
}
