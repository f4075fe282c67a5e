namespace Fusion.Web;

/// <summary>What a picture shows, with nothing of how it is drawn. Every name in it is text, never markup.</summary>
/// <example>
/// <c>new Plot("Decay", new("time", "days"), new("height", "km"), [new Line("fitted", points)]).ToSvg()</c>
/// </example>
/// <param name="Layers">Drawn in order. Those with a name stand in the legend.</param>
internal sealed record Plot(string Title, Axis X, Axis Y, IReadOnlyList<Layer> Layers)
{
    public string Subtitle { get; init; } = "";

    /// <summary>In pixels.</summary>
    public int Width { get; init; } = 760;

    public int Height { get; init; } = 440;

    /// <summary>An SVG element that stands alone as a file. The same plot gives the same bytes.</summary>
    public string ToSvg() => PlotRenderer.Render(this, alone: true);
}

/// <param name="Unit">Shown in brackets after the title.</param>
internal sealed record Axis(string Title, string Unit = "")
{
    /// <summary>Values that are not positive are left out.</summary>
    public bool Log { get; init; }

    /// <summary>Null: as the data need.</summary>
    public double? Min { get; init; }

    public double? Max { get; init; }

    /// <summary>Names for the values 0, 1, 2 and so on, shown in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>Between ticks. Null: as the room allows.</summary>
    public double? Step { get; init; }

    /// <summary>Runs from its greatest value to its least, as magnitudes do.</summary>
    public bool Reversed { get; init; }

    /// <summary>Its values come from <see cref="TimeAxis.Value"/>.</summary>
    public static Axis Time { get; } = new("Time", "UTC") { IsTime = true };

    public bool IsTime { get; private init; }

    public string Label => Unit.Length == 0 ? Title : $"{Title} ({Unit})";
}

/// <summary>
/// The palette of Okabe and Ito (2008), whose colours stay apart in the common kinds of colour blindness.
/// </summary>
internal enum Colour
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

internal enum Marker
{
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
}

internal enum Stroke
{
    Solid,
    Dashed,
    Dotted,
}
