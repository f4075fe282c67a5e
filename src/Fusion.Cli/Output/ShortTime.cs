namespace Fusion.Cli;

/// <summary>UTC times for a table in the terminal, cut from ISO 8601.</summary>
internal static class ShortTime
{
    private const string Year = "2019-";
    private const string Minute = "2019-07-27T19:51";
    private const string Second = "2019-07-27T19:51:00";

    /// <summary>As in <c>2019-07-27 19:51:00</c>.</summary>
    public static string Full(Epoch time) => Spaced(time)[..Second.Length];

    /// <summary>As in <c>07-27 19:51:00</c>.</summary>
    public static string ToSecond(Epoch time) => Spaced(time)[Year.Length..Second.Length];

    /// <summary>As in <c>07-27 19:51</c>, or <c>?</c> for no time.</summary>
    public static string ToMinute(Epoch? time) => time is { } known ? Spaced(known)[Year.Length..Minute.Length] : "?";

    private static string Spaced(Epoch time) => time.ToString().Replace('T', ' ');
}
