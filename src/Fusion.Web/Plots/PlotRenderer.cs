using System.Text;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Fusion.Web;

/// <summary>Draws a <see cref="Plot"/> through OxyPlot.</summary>
internal static class PlotRenderer
{
    public const double FontSize = 12;

    private const int Shades = 48;

    private static readonly OxyColor[] Palette =
    [
        Rgb(0x0072B2),
        Rgb(0xD55E00),
        Rgb(0x009E73),
        Rgb(0xE69F00),
        Rgb(0xCC79A7),
        Rgb(0x56B4E9),
        Rgb(0),
        Rgb(0x808080),
    ];
    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
        MarkerType.Cross,
    ];
    private static readonly OxyColor Frame = OxyColor.FromArgb(90, 0, 0, 0);
    private static readonly OxyColor Grid = OxyColor.FromArgb(24, 0, 0, 0);

    /// <param name="alone">As a file, with its titles and a white ground. On a page those are the page's.</param>
    public static string Render(Plot plot, bool alone)
    {
        var model = new PlotModel
        {
            Title = alone ? Text(plot.Title) : null,
            Subtitle = alone ? Text(plot.Subtitle) : null,
            TitleFontSize = 15,
            SubtitleFontSize = FontSize,
            DefaultFontSize = FontSize,
            PlotAreaBorderColor = Frame,
            Padding = alone ? new(10, 10, 20, 8) : new(0, 8, 14, 0),

            // Plots against time share a margin, so that one above another lines up with it.
            PlotMargins = new(plot.X.IsTime ? 58 : double.NaN, double.NaN, double.NaN, double.NaN),
            Axes = { Drawn(plot.X, AxisPosition.Bottom), Drawn(plot.Y, AxisPosition.Left) },
        };
        model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendMargin = 2,
                LegendPadding = 2,
                LegendItemSpacing = 10,
            }
        );

        // Bars stand on the axis.
        model.Axes[1].MinimumPadding = plot.Layers.Any(layer => layer is Bars) ? 0 : model.Axes[1].MinimumPadding;

        Dictionary<string, int> colours = [];
        for (int i = 0, next = 0; i < plot.Layers.Count; i++)
        {
            Layer layer = plot.Layers[i];
            int colour =
                layer.Colour is { } chosen ? (int)chosen
                : colours.TryGetValue(layer.Name, out int shared) ? shared
                : next++ % Palette.Length;
            Series series = layer is HeatMap map ? Cells(map, model) : Drawn(layer, Palette[colour], plot);
            if (layer.Name.Length > 0)
            {
                colours.TryAdd(layer.Name, colour);
                series.Title = plot.Layers.Skip(i + 1).Any(later => later.Name == layer.Name)
                    ? null
                    : Text(Show.Cut(layer.Name, 60));
            }

            model.Series.Add(series);
        }

        return Svg(model, plot, alone);
    }

    private static string Svg(IPlotModel model, Plot plot, bool alone)
    {
        string size = $"width=\"{plot.Width}\" height=\"{plot.Height}\"";
        string name = Html.Escape(plot.Title);
        var svg = new StringBuilder(
            $"<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {plot.Width} {plot.Height}\" "
                + $"role=\"img\" aria-label=\"{name}\" "
        );
        svg.Append(
            $"font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FontSize}\" fill=\"currentColor\" "
                + "stroke-linecap=\"round\" stroke-linejoin=\"round\""
        );
        svg.Append(alone ? $" color=\"#222\"><title>{name}</title><rect {size} fill=\"#fff\"/>" : ">");
        var canvas = new SvgCanvas(svg);
        model.Update(true);
        model.Render(canvas, new(0, 0, plot.Width, plot.Height));
        canvas.Flush();
        return ((PlotModel)model).GetLastPlotException() is { } error
            ? throw new InvalidOperationException($"the plot \"{plot.Title}\" cannot be drawn", error)
            : svg.Append("</svg>").ToString();
    }

    /// <summary>Parts OxyPlot's marks for raised and lowered text with a space of no width.</summary>
    private static string Text(string text) =>
        text.Replace("^{", "^\u200b{", StringComparison.Ordinal).Replace("_{", "_\u200b{", StringComparison.Ordinal);

    private static OxyColor Rgb(uint colour) => OxyColor.FromUInt32(0xFF000000 | colour);

    private static string Number(double value) =>
        Math.Abs(value) is 0 or (>= 1e-4 and < 1e7) ? $"{value:0.########}" : $"{value:0.####e0}";

    private static OxyPlot.Axes.Axis Drawn(Axis axis, AxisPosition position)
    {
        OxyPlot.Axes.Axis drawn =
            axis.IsTime ? new TimeAxis()
            : axis.Log ? new DecadeAxis()
            : new LinearAxis();
        drawn.Position = position;
        drawn.Title = Text(axis.Label);
        drawn.AxisTitleDistance = position == AxisPosition.Left ? 9 : 6;
        drawn.LabelFormatter = axis.IsTime ? null : (Func<double, string>)Number;
        drawn.Minimum = axis.Min ?? double.NaN;
        drawn.Maximum = axis.Max ?? double.NaN;
        drawn.MajorGridlineStyle = LineStyle.Solid;
        drawn.MajorGridlineColor = Grid;
        drawn.TicklineColor = Frame;
        drawn.MinorTickSize = 0;
        (drawn.IntervalLength, drawn.MinimumPadding, drawn.MaximumPadding) =
            position == AxisPosition.Left ? (26, 0.04, 0.04) : (axis.IsTime ? 64 : 55, 0.015, 0.015);
        drawn.MajorTickSize = 4;
        drawn.MinimumRange = axis.IsTime ? 10 : 0;
        drawn.MajorStep = axis.Step ?? double.NaN;
        (drawn.StartPosition, drawn.EndPosition) = axis.Reversed ? (1, 0) : (0, 1);
        if (axis.Categories is { } names)
        {
            drawn.Minimum = -0.5;
            drawn.Maximum = Math.Max(1, names.Count) - 0.5;
            drawn.MajorStep = 1;
            drawn.MinorStep = 1;
            drawn.LabelFormatter = value => Text(names.ElementAtOrDefault((int)Math.Round(value)) ?? "");
        }

        return drawn;
    }

    private static Series Drawn(Layer layer, OxyColor colour, Plot plot) =>
        layer switch
        {
            Line line => Curve(line, colour, plot),
            Points points => Dots(points, colour, plot),
            Band band => Area(band, colour, plot),
            _ => Columns((Bars)layer, colour, plot),
        };

    private static LineSeries Curve(Line line, OxyColor colour, Plot plot)
    {
        var curve = new LineSeries
        {
            Color = colour,
            StrokeThickness = line.Thickness,
            LineStyle = line.Stroke switch
            {
                Stroke.Dashed => LineStyle.Dash,
                Stroke.Dotted => LineStyle.Dot,
                _ => LineStyle.Solid,
            },
            MarkerType = line.Marked ? MarkerType.Circle : MarkerType.None,
            MarkerFill = colour,
            MarkerSize = 2,
        };
        foreach (var (x, y) in line.Values)
        {
            curve.Points.Add(Shown(plot, x, y) ? new(x, y) : DataPoint.Undefined);
        }

        return curve;
    }

    /// <summary>
    /// A line with no stroke draws the same marks as a scatter series, and spares every run the compiling of one more
    /// class.
    /// </summary>
    private static LineSeries Dots(Points points, OxyColor colour, Plot plot)
    {
        var dots = new LineSeries
        {
            LineStyle = LineStyle.None,
            StrokeThickness = 0,
            MarkerType = Markers[(int)points.Marker],
            MarkerFill = colour,
            MarkerSize = points.Radius,
            MarkerStroke = colour,
            MarkerStrokeThickness = points.Marker == Marker.Cross ? 1.5 : 0,
        };
        foreach (var (x, y) in points.Values)
        {
            if (Shown(plot, x, y))
            {
                dots.Points.Add(new(x, y));
            }
        }

        return dots;
    }

    private static AreaSeries Area(Band band, OxyColor colour, Plot plot)
    {
        var area = new AreaSeries
        {
            Color = OxyColors.Transparent,
            Color2 = OxyColors.Transparent,
            Fill = OxyColor.FromAColor(56, colour),
            StrokeThickness = 0,
        };
        var spans = band.Values.Where(p => Shown(plot, p.X, p.High) && double.IsFinite(p.Low)).ToArray();
        double floor = Floor(plot, spans.SelectMany(p => new[] { p.Low, p.High }));
        area.Points.AddRange(spans.Select(p => new DataPoint(p.X, p.High)));
        area.Points2.AddRange(spans.Select(p => new DataPoint(p.X, Shown(plot, p.X, p.Low) ? p.Low : floor)));
        return area;
    }

    private static RectangleBarSeries Columns(Bars bars, OxyColor colour, Plot plot)
    {
        var series = new RectangleBarSeries
        {
            FillColor = OxyColor.FromAColor(190, colour),
            StrokeColor = colour,
            StrokeThickness = 0.5,
        };
        double foot = Floor(plot, plot.Layers.OfType<Bars>().SelectMany(all => all.Values).Select(p => p.Height));
        foreach (var (from, to, height) in bars.Values)
        {
            if (Shown(plot, from, height) && Shown(plot, to, height))
            {
                series.Items.Add(new(from, foot, to, height));
            }
        }

        return series;
    }

    private static bool Shown(Plot plot, double x, double y) =>
        double.IsFinite(x) && double.IsFinite(y) && (x > 0 || !plot.X.Log) && (y > 0 || !plot.Y.Log);

    /// <summary>What stands for zero, which a log axis does not have.</summary>
    private static double Floor(Plot plot, IEnumerable<double> values) =>
        plot.Y.Log ? plot.Y.Min ?? values.Where(value => value > 0).DefaultIfEmpty(1).Min() / 2 : 0;

    private static RectangleSeries Cells(HeatMap map, PlotModel model)
    {
        int columns = map.XEdges.Count - 1;
        int rows = map.YEdges.Count - 1;
        double[] values =
        [
            .. from i in Enumerable.Range(0, columns)
            from j in Enumerable.Range(0, rows)
            select Scaled(map.Value(i, j)),
        ];
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        double low =
            map.Scale.Min is { } min ? Scaled(min)
            : map.Diverging ? -finite.Max(Math.Abs)
            : finite.Min();
        double high =
            map.Scale.Max is { } max ? Scaled(max)
            : map.Diverging ? finite.Max(Math.Abs)
            : finite.Max();
        high = high > low ? high : low + 1;
        model.Axes.Add(
            new LinearColorAxis
            {
                Position = AxisPosition.Right,
                Title = Text(map.Scale.Label),
                AxisTitleDistance = 9,
                IntervalLength = 32,
                TicklineColor = Frame,
                Minimum = low,
                Maximum = high,
                MinimumMajorStep = map.Scale.Log && high - low >= 2 ? 1 : 0,
                MinorTickSize = 0,
                LabelFormatter = value =>
                    Number(map.Scale.Log ? double.Parse($"{Math.Pow(10, value):G3}", null) : value),
                Palette = map.Diverging
                    ? OxyPalette.Interpolate(Shades, Rgb(0x2166AC), OxyColors.White, Rgb(0xB2182B))
                    : OxyPalettes.Viridis(Shades),
                EdgeRenderingMode = EdgeRenderingMode.PreferSpeed,
            }
        );
        foreach (OxyPlot.Axes.Axis axis in model.Axes)
        {
            axis.MinimumPadding = 0;
            axis.MaximumPadding = 0;
        }

        // Neighbours of one shade are drawn as one rectangle, which keeps the file small.
        var cells = new RectangleSeries { EdgeRenderingMode = EdgeRenderingMode.PreferSpeed };
        for (int j = 0; j < rows; j++)
        {
            for (int from = 0, to = 1; from < columns; from = to++)
            {
                double shade = Shade(from, j);
                while (to < columns && Shade(to, j) == shade)
                {
                    to++;
                }

                if (!double.IsNaN(shade))
                {
                    cells.Items.Add(
                        new(
                            map.XEdges[from],
                            map.XEdges[to],
                            map.YEdges[j],
                            map.YEdges[j + 1],
                            low + (shade + 0.5) * (high - low) / Shades
                        )
                    );
                }
            }
        }

        return cells;

        double Scaled(double value) => map.Scale.Log ? Math.Log10(value) : value;

        double Shade(int i, int j)
        {
            double value = values[i * rows + j];
            if (double.IsFinite(value))
            {
                return Math.Clamp(Math.Floor((value - low) / (high - low) * Shades), 0, Shades - 1);
            }

            return double.NaN;
        }
    }
}
