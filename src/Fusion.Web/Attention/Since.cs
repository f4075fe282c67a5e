using System.Globalization;

namespace Fusion.Web;

/// <summary>
/// How far back the list of attention looks: to a time, by some seconds, or with neither all the way.
/// </summary>
internal sealed record Since(Epoch? Time = null, double? Back = null)
{
    public const string All = "all";

    /// <summary>A day covers an operator's night.</summary>
    public const string Usual = "24h";

    /// <summary>Ten years, in seconds. It keeps the start a time that can be written.</summary>
    private const double Longest = 3650 * Constants.Day;

    /// <param name="text">"all", a span such as "12h" or "7d", or a time.</param>
    /// <param name="name">Of the parameter, for the error.</param>
    /// <exception cref="InputException">It is none of them.</exception>
    public static Since Parse(string text, string name)
    {
        if (text == All)
        {
            return new();
        }

        if (text is [.., 'h' or 'd'] && double.TryParse(text[..^1], CultureInfo.InvariantCulture, out double count))
        {
            double seconds = count * (text[^1] == 'h' ? 3600 : Constants.Day);
            return seconds is > 0 and <= Longest
                ? new(Back: seconds)
                : throw new InputException(name, "give a span above zero, and of at most ten years");
        }

        return Epoch.TryParse(text, TimeScale.Utc, out Epoch time)
            ? new(time)
            : throw new InputException(name, $"\"{text}\" is not a time, a span such as 12h or 7d, or \"{All}\"");
    }

    /// <param name="now">The time of the newest observation.</param>
    public Epoch? Start(Epoch? now) => Time ?? now - Back;
}
