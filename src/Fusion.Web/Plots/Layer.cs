namespace Fusion.Web;

/// <summary>One set of marks in a plot.</summary>
/// <param name="Name">
/// For the legend; empty for no entry. Layers of one name share an entry and a colour, as a line and its band do.
/// </param>
internal abstract record Layer(string Name)
{
    /// <summary>Null: the next of the palette.</summary>
    public Colour? Colour { get; init; }
}

/// <summary>A value that is not finite breaks the line.</summary>
internal sealed record Line(string Name, IEnumerable<(double X, double Y)> Values) : Layer(Name)
{
    public Stroke Stroke { get; init; }

    public double Thickness { get; init; } = 1.8;

    /// <summary>Each value gets a dot, so that one alone still shows.</summary>
    public bool Marked { get; init; }
}

internal sealed record Points(string Name, IEnumerable<(double X, double Y)> Values) : Layer(Name)
{
    /// <summary>In pixels.</summary>
    public double Radius { get; init; } = 2.5;

    public Marker Marker { get; init; }
}

/// <summary>A translucent area between two curves, such as a mean less and plus its sigma.</summary>
internal sealed record Band(string Name, IEnumerable<(double X, double Low, double High)> Values) : Layer(Name);

/// <summary>Upright bars from zero, each over a span of x.</summary>
internal sealed record Bars(string Name, IEnumerable<(double From, double To, double Height)> Values) : Layer(Name)
{
    /// <summary>Bars at 0, 1, 2 and so on, for an axis of <see cref="Axis.Categories"/>.</summary>
    /// <param name="place">Which of <paramref name="of"/> layers that stand side by side this is, from 0.</param>
    public static Bars ByCategory(string name, IEnumerable<double> heights, int place = 0, int of = 1) =>
        new(
            name,
            [.. heights.Select((height, i) => (i - 0.4 + 0.8 * place / of, i - 0.4 + 0.8 * (place + 1) / of, height))]
        );

    /// <summary>Equal bins from the least sample to the greatest.</summary>
    /// <param name="unitArea">Heights are a density rather than counts.</param>
    public static Bars Histogram(string name, IEnumerable<double> samples, int bins = 20, bool unitArea = false)
    {
        double[] values = [.. samples.Where(double.IsFinite)];
        if (values.Length == 0)
        {
            return new(name, []);
        }

        double low = values.Min();
        double width = (values.Max() > low ? values.Max() - low : 1) / bins;
        double[] heights = new double[bins];
        foreach (double value in values)
        {
            heights[Math.Min(bins - 1, (int)((value - low) / width))] += unitArea ? 1 / (width * values.Length) : 1;
        }

        return new(name, [.. heights.Select((height, i) => (low + i * width, low + (i + 1) * width, height))]);
    }
}

/// <summary>A grid of coloured cells with a colour bar. A plot holds one at most.</summary>
/// <param name="Scale">
/// The colour bar's title, range and spacing. Values beyond the range take the colour of its end.
/// </param>
/// <param name="XEdges">One more than there are columns; <paramref name="YEdges"/> likewise for rows.</param>
/// <param name="Value">By column and row. A cell that is not finite stays blank.</param>
internal sealed record HeatMap(
    Axis Scale,
    IReadOnlyList<double> XEdges,
    IReadOnlyList<double> YEdges,
    Func<int, int, double> Value
) : Layer("")
{
    /// <summary>Blue through white at zero to red, in place of the viridis scale.</summary>
    public bool Diverging { get; init; }
}
