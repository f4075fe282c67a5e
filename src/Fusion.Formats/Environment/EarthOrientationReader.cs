namespace Fusion.Formats;

/// <summary>
/// IERS Earth orientation: the finals2000A layout, preferring Bulletin B, and the C04 series 14 and 20.
/// </summary>
internal static class EarthOrientationReader
{
    public static EarthOrientation Read(InputFile file)
    {
        _ = file.Head();
        EarthOrientationDay[] days =
        [
            .. file.Lines()
                .Select(line => Fields.Essential(line.Origin, () => Day(line.Text)))
                .OfType<EarthOrientationDay>(),
        ];
        return days.Length > 0
            ? new(days)
            : throw new InputException(file.Name, "this is not an IERS finals2000A or C04 file");
    }

    private static EarthOrientationDay? Day(string line)
    {
        if (line.Length > 15 && line[12] == '.' && char.IsAsciiDigit(line[5]))
        {
            // The rows after the last forecast hold only a date.
            bool final = !Fields.Columns(line, 155, 165).IsEmpty;
            return Fields.Columns(line, 59, 68).IsEmpty
                ? null
                : Checked(
                    Fields.Columns(line, 8, 12),
                    final ? Fields.Columns(line, 135, 144) : Fields.Columns(line, 19, 27),
                    final ? Fields.Columns(line, 145, 154) : Fields.Columns(line, 38, 46),
                    final ? Fields.Columns(line, 155, 165) : Fields.Columns(line, 59, 68)
                );
        }

        string[] fields = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (fields.Length < 3 || fields[0].Length != 4 || !fields[..3].All(field => field.All(char.IsAsciiDigit)))
        {
            return null;
        }

        // Series 20 has an hour before the day number.
        int day = fields.Length > 3 && fields[3].Length <= 2 ? 4 : 3;
        return fields.Length < day + 4
            ? throw new FormatException("the row is cut short")
            : Checked(fields[day], fields[day + 1], fields[day + 2], fields[day + 3]);
    }

    private static EarthOrientationDay Checked(
        ReadOnlySpan<char> day,
        ReadOnlySpan<char> x,
        ReadOnlySpan<char> y,
        ReadOnlySpan<char> ut1
    )
    {
        double mjd = Fields.Number(day, "the MJD");
        double poleX = Fields.Number(x, "the pole's x");
        double poleY = Fields.Number(y, "the pole's y");
        double offset = Fields.Number(ut1, "UT1-UTC");
        return mjd is > 15020 and < 120000 && Math.Abs(poleX) < 2 && Math.Abs(poleY) < 2 && Math.Abs(offset) < 2
            ? new((int)mjd, poleX * Constants.Arcsecond, poleY * Constants.Arcsecond, offset)
            : throw new FormatException("the day, the pole or UT1-UTC is out of range");
    }
}
