namespace Fusion.Web;

/// <summary>What a picture shows, with nothing of how it is drawn. Every name in it is text, never markup.</summary>
/// <example><c>new Plot("Decay", new("time", "days"), new("height", "km"), [new Line("fitted", points)]).ToSvg()</c></example>
/// <param name="Layers">Drawn in order. Those with a name stand in the legend.</param>
public sealed record Plot(string Title, Axis X, Axis Y, IReadOnlyList<Layer> Layers)
{
    public string Subtitle { get; init; } = "";

    /// <summary>In pixels.</summary>
    public int Width { get; init; } = 760;

    public int Height { get; init; } = 440;

    /// <summary>An SVG element that stands alone as a file, or inside an HTML page beside others. The same plot gives the same bytes.</summary>
    public string ToSvg() => PlotRenderer.Render(this);
}

/// <param name="Unit">Shown in brackets after the title.</param>
public sealed record Axis(string Title, string Unit = "")
{
    /// <summary>Values that are not positive are left out.</summary>
    public bool Log { get; init; }

    /// <summary>Null: as the data need.</summary>
    public double? Min { get; init; }

    public double? Max { get; init; }

    /// <summary>Names for the values 0, 1, 2 and so on, shown in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    internal string Label => Unit.Length == 0 ? Title : $"{Title} ({Unit})";
}

/// <summary>The palette of Okabe and Ito (2008), whose colours stay apart in the common kinds of colour blindness.</summary>
public enum Colour
{
    Blue,
    Vermilion,
    Green,
    Orange,
    Purple,
    Sky,
    Black,
    Grey,
}

public enum Stroke
{
    Solid,
    Dashed,
    Dotted,
}
