using System.Security.Cryptography;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Fusion.Web;

/// <summary>Draws a <see cref="Plot"/> through OxyPlot.</summary>
internal static class PlotRenderer
{
    private const int Shades = 48;

    private static readonly OxyColor[] Palette = [.. "#0072B2 #D55E00 #009E73 #E69F00 #CC79A7 #56B4E9 #000000 #808080".Split(' ').Select(OxyColor.Parse)];
    private static readonly OxyColor Ink = OxyColor.Parse("#222222"), Frame = OxyColor.Parse("#999999"), Grid = OxyColor.Parse("#E8E8E8");

    public static string Render(Plot plot)
    {
        var model = new PlotModel
        {
            Title = Text(plot.Title),
            Subtitle = Text(plot.Subtitle),
            TitleFontSize = 15,
            SubtitleFontSize = 12,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            TextColor = Ink,
            PlotAreaBorderColor = Frame,
            Padding = new(10, 10, 20, 8),
            Axes = { Drawn(plot.X, AxisPosition.Bottom), Drawn(plot.Y, AxisPosition.Left) },
            Legends = { new Legend { LegendPlacement = LegendPlacement.Outside, LegendPosition = LegendPosition.BottomCenter, LegendOrientation = LegendOrientation.Horizontal } },
        };

        Dictionary<string, OxyColor> colours = [];
        for (int i = 0, next = 0; i < plot.Layers.Count; i++)
        {
            Layer layer = plot.Layers[i];
            OxyColor colour = layer.Colour is { } chosen ? Palette[(int)chosen] : colours.TryGetValue(layer.Name, out OxyColor shared) ? shared : Palette[next++ % Palette.Length];
            Series series = layer is HeatMap map ? Cells(map, model) : Drawn(layer, colour, plot);
            if (layer.Name.Length > 0)
            {
                colours.TryAdd(layer.Name, colour);
                series.Title = plot.Layers.Skip(i + 1).Any(later => later.Name == layer.Name) ? null : Text(layer.Name);
            }

            model.Series.Add(series);
        }

        string svg = SvgExporter.ExportToString(model, plot.Width, plot.Height, isDocument: false, new TextMeasurer(), useVerticalTextAlignmentWorkaround: true);
        return model.GetLastPlotException() is { } error ? throw new InvalidOperationException($"the plot \"{plot.Title}\" cannot be drawn", error) : Embeddable(svg, plot);
    }

    /// <summary>Lets the picture scale, names it for screen readers, and keeps its ids apart from those of other pictures on a page.</summary>
    private static string Embeddable(string svg, Plot plot)
    {
        XElement root = XElement.Parse(svg);
        string prefix = "p" + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(svg)))[..8];
        foreach (XAttribute attribute in root.Descendants().Attributes().Where(attribute => attribute.Name == "id" || attribute.Name == "clip-path"))
        {
            attribute.Value = attribute.Value.Replace("clipPath", prefix, StringComparison.Ordinal);
        }

        root.SetAttributeValue("viewBox", $"0 0 {plot.Width} {plot.Height}");
        root.SetAttributeValue("role", "img");
        root.AddFirst(new XElement(root.Name.Namespace + "title", Text(plot.Title)));
        return root.ToString(SaveOptions.DisableFormatting);
    }

    /// <summary>Drops what XML cannot hold, and parts OxyPlot's marks for raised and lowered text with a space of no width.</summary>
    private static string Text(string text) => string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) || (rune.IsBmp && !XmlConvert.IsXmlChar((char)rune.Value)) ? "?" : rune.ToString()))
        .Replace("^{", "^\u200b{", StringComparison.Ordinal).Replace("_{", "_\u200b{", StringComparison.Ordinal);

    private static string Number(double value) => Math.Abs(value) is 0 or (>= 1e-4 and < 1e7) ? $"{value:0.########}" : $"{value:0.####e0}";

    private static OxyPlot.Axes.Axis Drawn(Axis axis, AxisPosition position)
    {
        OxyPlot.Axes.Axis drawn = axis.Log ? new LogarithmicAxis { PowerPadding = false } : new LinearAxis();
        (drawn.Position, drawn.Title, drawn.AxisTitleDistance, drawn.LabelFormatter) = (position, Text(axis.Label), 10, Number);
        (drawn.Minimum, drawn.Maximum) = (axis.Min ?? double.NaN, axis.Max ?? double.NaN);
        (drawn.MajorGridlineStyle, drawn.MajorGridlineColor, drawn.TicklineColor, drawn.MinorTickSize) = (LineStyle.Solid, Grid, Frame, 0);
        (drawn.IntervalLength, drawn.MaximumPadding) = position == AxisPosition.Left ? (40, 0.04) : (60, 0.01);
        if (axis.Categories is { } names)
        {
            (drawn.Minimum, drawn.Maximum, drawn.MajorStep, drawn.MinorStep) = (-0.5, Math.Max(1, names.Count) - 0.5, 1, 1);
            drawn.LabelFormatter = value => Text(names.ElementAtOrDefault((int)Math.Round(value)) ?? "");
        }

        return drawn;
    }

    private static Series Drawn(Layer layer, OxyColor colour, Plot plot)
    {
        switch (layer)
        {
            case Line line:
                var curve = new LineSeries { Color = colour, StrokeThickness = line.Thickness, LineStyle = line.Stroke switch { Stroke.Dashed => LineStyle.Dash, Stroke.Dotted => LineStyle.Dot, _ => LineStyle.Solid } };
                curve.Points.AddRange(line.Values.Select(p => Shown(p.X, p.Y) ? new DataPoint(p.X, p.Y) : DataPoint.Undefined));
                return curve;
            case Points points:
                var dots = new ScatterSeries { MarkerType = MarkerType.Circle, MarkerFill = colour, MarkerSize = points.Radius, ColorAxisKey = null };
                dots.Points.AddRange(points.Values.Where(p => Shown(p.X, p.Y)).Select(p => new ScatterPoint(p.X, p.Y)));
                return dots;
            case Band band:
                var area = new AreaSeries { Color = OxyColors.Transparent, Color2 = OxyColors.Transparent, Fill = OxyColor.FromAColor(56, colour), StrokeThickness = 0 };
                (double X, double Low, double High)[] spans = [.. band.Values.Where(p => Shown(p.X, p.High) && double.IsFinite(p.Low))];
                double floor = Floor(spans.SelectMany(p => new[] { p.Low, p.High }));
                area.Points.AddRange(spans.Select(p => new DataPoint(p.X, p.High)));
                area.Points2.AddRange(spans.Select(p => new DataPoint(p.X, Shown(p.X, p.Low) ? p.Low : floor)));
                return area;
            default:
                var bars = new RectangleBarSeries { FillColor = OxyColor.FromAColor(190, colour), StrokeColor = OxyColors.White, StrokeThickness = 0.5 };
                (double From, double To, double Height)[] shown = [.. ((Bars)layer).Values.Where(p => Shown(p.From, p.Height) && Shown(p.To, p.Height))];
                double foot = Floor(plot.Layers.OfType<Bars>().SelectMany(all => all.Values).Select(p => p.Height));
                Array.ForEach(shown, p => bars.Items.Add(new(p.From, foot, p.To, p.Height)));
                return bars;
        }

        bool Shown(double x, double y) => double.IsFinite(x) && double.IsFinite(y) && (x > 0 || !plot.X.Log) && (y > 0 || !plot.Y.Log);

        // What stands for zero, which a log axis does not have.
        double Floor(IEnumerable<double> values) => plot.Y.Log ? plot.Y.Min ?? values.Where(value => value > 0).DefaultIfEmpty(1).Min() / 2 : 0;
    }

    private static RectangleSeries Cells(HeatMap map, PlotModel model)
    {
        int columns = map.XEdges.Count - 1, rows = map.YEdges.Count - 1;
        double[] values = [.. from i in Enumerable.Range(0, columns) from j in Enumerable.Range(0, rows) select Scaled(map.Value(i, j))];
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        double low = map.Scale.Min is { } min ? Scaled(min) : map.Diverging ? -finite.Max(Math.Abs) : finite.Min();
        double high = map.Scale.Max is { } max ? Scaled(max) : map.Diverging ? finite.Max(Math.Abs) : finite.Max();
        high = high > low ? high : low + 1;
        model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Title = Text(map.Scale.Label),
            AxisTitleDistance = 10,
            Minimum = low,
            Maximum = high,
            MinimumMajorStep = map.Scale.Log && high - low >= 2 ? 1 : 0,
            MinorTickSize = 0,
            LabelFormatter = value => Number(map.Scale.Log ? double.Parse($"{Math.Pow(10, value):G3}", null) : value),
            Palette = map.Diverging ? OxyPalette.Interpolate(Shades, OxyColor.Parse("#2166AC"), OxyColors.White, OxyColor.Parse("#B2182B")) : OxyPalettes.Viridis(Shades),
            EdgeRenderingMode = EdgeRenderingMode.PreferSpeed,
        });
        foreach (OxyPlot.Axes.Axis axis in model.Axes)
        {
            (axis.MinimumPadding, axis.MaximumPadding) = (0, 0);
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
                    cells.Items.Add(new(map.XEdges[from], map.XEdges[to], map.YEdges[j], map.YEdges[j + 1], low + (shade + 0.5) * (high - low) / Shades));
                }
            }
        }

        return cells;

        double Scaled(double value) => map.Scale.Log ? Math.Log10(value) : value;

        double Shade(int i, int j) => values[i * rows + j] is var value && double.IsFinite(value) ? Math.Clamp(Math.Floor((value - low) / (high - low) * Shades), 0, Shades - 1) : double.NaN;
    }

    /// <summary>OxyPlot measures any list of fonts as Times, with no room between lines, and knows only Latin letters.</summary>
#pragma warning disable CS0618 // Its PDF output is obsolete, but its font metrics are the only ones that OxyPlot.Core has.
    private sealed class TextMeasurer() : PdfRenderContext(1, 1, OxyColors.White)
    {
        /// <summary>The base measures in points, and the picture is in pixels.</summary>
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) => string.IsNullOrEmpty(text) ? OxySize.Empty
            : new(1.04 * 96 / 72 * base.MeasureText(string.Concat(text.Select(c => c < 127 ? c : 'N')), "Arial", fontSize, fontWeight).Width, 1.2 * fontSize);
    }
#pragma warning restore CS0618
}
