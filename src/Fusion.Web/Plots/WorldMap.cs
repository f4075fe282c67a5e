using System.Text;

namespace Fusion.Web;

/// <summary>
/// An equirectangular map with coastlines, in tenths of a degree with y to the south. Its colours and the sizes of its
/// marks come from the page's style sheet, and each kind of mark also has a shape of its own.
/// </summary>
internal sealed class WorldMap(string title)
{
    private static readonly Lazy<Html> Ground = new(DrawGround);

    private readonly List<Html> _marks = [];
    private readonly List<Html> _keys = [];
    private readonly List<Html> _labels = [];
    private readonly List<GroundPoint> _labelled = [];

    /// <param name="kind">A class of the style sheet.</param>
    /// <param name="key">What the legend calls them.</param>
    public WorldMap Dots(string kind, string key, IReadOnlyList<GroundPoint> points)
    {
        var path = new StringBuilder();
        foreach (GroundPoint point in points)
        {
            path.Append('M').Append(X(point)).Append(' ').Append(Y(point)).Append("h0");
        }

        return Add(
            kind,
            key,
            points.Count,
            $"<path class=\"dots {kind}{(points.Count > 3000 ? " dense" : points.Count > 300 ? " many" : "")}"
                + $"\" d=\"{path.ToString()}\"/>"
        );
    }

    /// <summary>A line, which is broken where it crosses the map's edge.</summary>
    public WorldMap Path(string kind, string key, IReadOnlyList<GroundPoint> points)
    {
        var path = new StringBuilder();
        for (int i = 0; i < points.Count; i++)
        {
            int leap =
                i == 0 || Math.Abs(X(points[i]) - X(points[i - 1])) < 1800 ? 0 : 3600 * Math.Sign(X(points[i - 1]));
            path.Append(
                    leap == 0
                        ? ""
                        : $"L{X(points[i]) + leap} {Y(points[i])}M{X(points[i - 1]) - leap} {Y(points[i - 1])}"
                )
                .Append(i == 0 ? 'M' : 'L')
                .Append(X(points[i]))
                .Append(' ')
                .Append(Y(points[i]));
        }

        return Add(kind, key, points.Count, $"<path class=\"line {kind}\" d=\"{path.ToString()}\"/>");
    }

    /// <summary>
    /// Marks that say their names when pointed at. The keyboard reaches the same pages through the tables.
    /// </summary>
    /// <param name="labelled">Each name is also written beside its mark, where there is room.</param>
    public WorldMap Pins(string kind, string key, IReadOnlyList<Pin> pins, bool labelled)
    {
        List<Html> marks = [];
        foreach (var (name, at, address) in pins)
        {
            Html shape = kind switch
            {
                "station" => Html.Of(
                    $"<path class=\"pin station\" d=\"M{X(at)} {Y(at) - 26}l24 42h-48z\"><title>{name}</title></path>"
                ),
                "cloud" => Html.Of(
                    $"<path class=\"pin cloud\" d=\"M{X(at) - 18} {Y(at) - 18}h36v36h-36z\">"
                        + $"<title>{name}</title></path>"
                ),
                "unsure" => Html.Of(
                    $"<path class=\"pin unsure\" d=\"M{X(at)} {Y(at) - 22}l22 22-22 22-22-22z\">"
                        + $"<title>{name}</title></path>"
                ),
                _ => Html.Of(
                    $"<circle class=\"pin {kind}\" cx=\"{X(at)}\" cy=\"{Y(at)}\" r=\"{(labelled ? 22 : 14)}\">"
                        + $"<title>{name}</title></circle>"
                ),
            };
            marks.Add(address is null ? shape : Html.Of($"<a href=\"{address}\" tabindex=\"-1\">{shape}</a>"));
            if (
                labelled
                && !_labelled.Exists(other =>
                    Math.Abs(other.LatDeg - at.LatDeg) < 6 && Math.Abs(other.LonDeg - at.LonDeg) < 32
                )
            )
            {
                _labelled.Add(at);
                bool left = at.LonDeg > 140;
                _labels.Add(
                    $"<text class=\"name\" x=\"{X(at) + (left ? -44 : 44)}\" "
                        + $"y=\"{Math.Clamp(Y(at) + 14, -850, 880)}\" text-anchor=\"{(left ? "end" : "start")}\">"
                        + $"{Show.Cut(name, 22)}</text>"
                );
            }
        }

        return Add(kind, key, pins.Count, $"{marks}");
    }

    /// <summary>Element sets come from a station that is nowhere, which is left out.</summary>
    public WorldMap Stations(IEnumerable<Station> stations, Links links) =>
        Pins(
            "station",
            "station",
            [
                .. stations
                    .Where(station => station.Name != OrbitFix.Source.Name)
                    .Select(station => new Pin(
                        station.Name,
                        GroundPoint.Of(station.Place),
                        links.Station(station.Name)
                    )),
            ],
            labelled: true
        );

    public Html ToHtml() =>
        $"<div class=\"map\"><svg viewBox=\"-1800 -900 3600 1800\" role=\"img\" aria-label=\"{title}\">"
        + $"{Ground.Value}{_marks}{_labels}</svg><ul class=\"keys\">{_keys}</ul></div>";

    private static int X(GroundPoint point) => (int)Math.Round(10 * point.LonDeg);

    private static int Y(GroundPoint point) => (int)Math.Round(-10 * point.LatDeg);

    private static Html DrawGround()
    {
        string land = Assets.Read("coastlines.txt");
        List<Html> grid = [];
        for (int east = -120; east <= 120; east += 60)
        {
            grid.Add($"<path class=\"graticule\" d=\"M{10 * east}-900v1800M-1800 {5 * east}h3600\"/>");
            grid.Add(
                $"<text x=\"{10 * east + 10}\" y=\"885\">"
                    + $"{Math.Abs(east)}°{(east < 0 ? "W" : east > 0 ? "E" : "")}</text>"
            );
            grid.Add(
                $"<text x=\"-1788\" y=\"{5 * east - 10}\">"
                    + $"{Math.Abs(east / 2)}°{(east < 0 ? "N" : east > 0 ? "S" : "")}</text>"
            );
        }

        return $"<path class=\"land\" d=\"{Html.Trusted(land[land.IndexOf('\n')..])}\"/>{grid}";
    }

    private WorldMap Add(string kind, string key, int count, Html marks)
    {
        if (count > 0)
        {
            _marks.Add(marks);
            _keys.Add($"<li class=\"{kind}\">{key}</li>");
        }

        return this;
    }
}

/// <param name="Address">Null where there is no page to go to.</param>
internal sealed record Pin(string Name, GroundPoint At, string? Address);
