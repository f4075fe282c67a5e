namespace Fusion.Web;

/// <summary>
/// The addresses of the console's pages. A name goes in the query, where no slash or dot in it can mean anything.
/// </summary>
internal sealed class Links
{
    private readonly bool _live;

    private Links(bool live) => _live = live;

    public static Links Live { get; } = new(true);

    /// <summary>For the report, which has no other pages: every address is null.</summary>
    public static Links None { get; } = new(false);

    public static Html To(string? address, string text) =>
        address is null ? text : Html.Of($"<a href=\"{address}\">{text}</a>");

    public string? Object(string name) => Address("/object?id=", name);

    public string? Cloud(string name) => Address("/clouds?id=", name);

    public string? Station(string name) => Address("/stations?id=", name);

    /// <summary>An event is about an object, a cloud or a station.</summary>
    public string? Subject(string name, string kind) =>
        StationFinding.IsOfStation(kind) ? Station(name)
        : kind is "breakup" or "deployment" ? Cloud(name)
        : Object(name);

    private string? Address(string page, string name) => _live ? page + Uri.EscapeDataString(name) : null;
}
