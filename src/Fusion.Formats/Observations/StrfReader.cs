using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// The Doppler curves that strf saves as .dat: an MJD, a frequency in Hz, a signal strength, the site's number, and for
/// an echo the transmitter's. They name no object.
/// </summary>
internal static partial class StrfReader
{
    /// <summary>A site's points that are more seconds apart than this are of different passes.</summary>
    private const double LongestGap = 900;

    public static bool Recognises(string head) => Line().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file)
    {
        Dictionary<string, Observation> latest = [];
        return LineAudit.Items(file, observations: true, (origin, text, _) =>
        {
            string[] words = Line().IsMatch(text)
                ? Fields.Words(text)
                : throw new FormatException(
                    "a line of strf is an MJD, a frequency in Hz, a strength and a site's number"
                );
            Epoch time = Spellings.Time(words[0], "the MJD", dayNumber: true);
            string site = SiteList.Name(words[3]);
            Observation? before = latest.GetValueOrDefault(site);
            bool samePass = before is not null && Math.Abs(time - before.Time) <= LongestGap;
            latest[site] = new(time, site, "")
            {
                Transmitter = words.Length > 4 ? SiteList.Name(words[4]) : "",
                OneWay = words.Length == 4,
                Track = samePass ? before!.Track : $"{site}-{time.ToString()[..19]}-{words[1].Split('.')[0]}",
                Origin = origin,
            };
            return new FrequencyItem(latest[site], Fields.Number(words[1], "the frequency"), text);
        });
    }

    [GeneratedRegex(
        @"^[ \t]*[0-9]{5}\.[0-9]+[ \t]+[0-9]{7,12}(\.[0-9]*)?[ \t]+-?[0-9.]+([eE][+-]?[0-9]+)?"
            + @"([ \t]+[0-9]{1,4}){1,2}[ \t]*$",
        RegexOptions.Multiline
    )]
    private static partial Regex Line();
}
