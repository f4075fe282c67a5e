using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// Observers' lists of sites, such as the sites.txt of sattools and strf: a number, the observer's initials, latitude,
/// east longitude, height in metres and a name. A site goes by its number, as it does in their observations.
/// </summary>
internal static partial class SiteList
{
    /// <summary>About what a stopwatch and binoculars give. A camera does better, and is then underrated.</summary>
    private const double AngleSigmaDeg = 0.05;

    /// <summary>In m/s: 70 Hz at 437 MHz, about one channel of an amateur's spectrogram.</summary>
    private const double RangeRateSigma = 50;

    private const double MagnitudeSigma = 0.5;

    public static bool Recognises(string head) => Line().IsMatch(head);

    /// <summary>A site's number, in four digits.</summary>
    public static string Name(string number) => number.PadLeft(4, '0');

    public static IEnumerable<InputItem> Read(InputFile file)
    {
        file.Notify(
            $"a list of sites states no noise, so {AngleSigmaDeg} degrees, {RangeRateSigma} m/s and {MagnitudeSigma} "
                + "magnitudes stand in; fusion convert prints it as a table in which to give your own"
        );
        return StationTable.NotingRepeats(LineAudit.Items(file, observations: false, (_, text, _) => Item(text)), file);
    }

    private static StationItem? Item(string text)
    {
        if (Heading().IsMatch(text))
        {
            return null;
        }

        Match site = Line().Match(text);
        if (!site.Success || Coordinates().IsMatch(site.Groups["observer"].Value))
        {
            throw new FormatException("a site is a number, initials, a latitude, a longitude, a height and a name");
        }

        double latitude = Signed("latitude", "S");
        double longitude = StationTable.Longitude(Signed("longitude", "W"));
        double height = Fields.Number(site.Groups["height"].ValueSpan, "the height");
        var station = new Station(
            Name(site.Groups["number"].Value),
            new(latitude * Constants.Degree, longitude * Constants.Degree, height)
        )
        {
            AngleSigma = AngleSigmaDeg * Constants.Degree,
            RangeRateSigma = RangeRateSigma,
            MagnitudeSigma = MagnitudeSigma,
            StellarAberration = true,
        };
        return station.Fault() is { } fault ? throw new FormatException(fault) : new(station);

        double Signed(string field, string negative) =>
            Fields.Number(site.Groups[field].ValueSpan, $"the {field}")
            * (site.Groups[$"{field}Side"].Value == negative ? -1 : 1);
    }

    [GeneratedRegex(
        @"^[ \t]*(?<number>[0-9]{1,4})[ \t]+([\p{L}?][\w?]{0,3}[ \t]+)?"
            + @"(?<latitude>[+-]?[0-9]{1,2}\.[0-9]+)(?<latitudeSide>[NS])?[ \t]+"
            + @"(?<longitude>[+-]?[0-9]{1,3}\.[0-9]+)(?<longitudeSide>[EW])?[ \t]+"
            + @"(?<height>-?[0-9]{1,4}(\.[0-9]*)?)m?([ \t]+(?<observer>[^0-9. \t\n].*)?)?$",
        RegexOptions.Multiline
    )]
    private static partial Regex Line();

    [GeneratedRegex(@"^\s*No\s+ID\s+Lat[^0-9]*$", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();

    /// <summary>In a name, they are those of the next site, whose line has lost its start.</summary>
    [GeneratedRegex(@"[0-9]\.[0-9]+[NS]?\s+[+-]?[0-9]+\.[0-9]")]
    private static partial Regex Coordinates();
}
