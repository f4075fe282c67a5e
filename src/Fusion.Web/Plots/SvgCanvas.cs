using System.Globalization;
using System.Text;
using OxyPlot;

namespace Fusion.Web;

/// <summary>
/// What OxyPlot draws on. Its own SVG writer uses style attributes, which a content security policy forbids, and an
/// element for every mark. Here marks that follow one another in one paint share a path, black is the page's text
/// colour, and nothing has an id, so any number of plots can stand on a page.
/// </summary>
internal sealed class SvgCanvas(StringBuilder svg) : ClippingRenderContext
{
    /// <summary>The paint of the path that is open; empty if none is.</summary>
    private string _paint = "";

    /// <summary>Closes the open path.</summary>
    public void Flush()
    {
        if (_paint.Length > 0)
        {
            svg.Append('"').Append(_paint).Append("/>");
            _paint = "";
        }
    }

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        if (points.Count > 1 && Begin(OxyColors.Undefined, stroke, thickness, dashArray))
        {
            Trace(points);
        }
    }

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[]? dashArray,
        LineJoin lineJoin
    )
    {
        if (
            points.Count > 1
            && Begin(fill, stroke, thickness, dashArray, sharp: edgeRenderingMode == EdgeRenderingMode.PreferSpeed)
        )
        {
            Trace(points);
            svg.Append('z');
        }
    }

    public override void DrawEllipse(
        OxyRect extents,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode
    )
    {
        // A line of no length with round ends is the shortest way to write a dot.
        if (Begin(OxyColors.Undefined, fill, Math.Round(extents.Width, 1), null))
        {
            Point('M', extents.Center);
            svg.Append("h0");
        }
    }

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string? fontFamily,
        double fontSize,
        double fontWeight,
        double rotation,
        HorizontalAlignment horizontalAlignment,
        VerticalAlignment verticalAlignment,
        OxySize? maxSize
    )
    {
        if (!string.IsNullOrEmpty(text))
        {
            Flush();
            double baseline =
                fontSize
                * verticalAlignment switch
                {
                    VerticalAlignment.Top => 0.95,
                    VerticalAlignment.Middle => 0.35,
                    _ => -0.25,
                };
            svg.Append("<text x=\"")
                .Append(Number(p.X))
                .Append("\" y=\"")
                .Append(Number(p.Y + baseline))
                .Append('"')
                .Append(
                    horizontalAlignment switch
                    {
                        HorizontalAlignment.Center => " text-anchor=\"middle\"",
                        HorizontalAlignment.Right => " text-anchor=\"end\"",
                        _ => "",
                    }
                )
                .Append(fontSize == PlotRenderer.FontSize ? "" : $" font-size=\"{Number(fontSize)}\"")
                .Append(fontWeight > FontWeights.Normal ? " font-weight=\"bold\"" : "")
                .Append(rotation == 0 ? "" : $" transform=\"rotate({Number(rotation)} {Number(p.X)} {Number(p.Y)})\"")
                .Append('>')
                .Append(Html.Escape(text))
                .Append("</text>");
        }
    }

    /// <summary>
    /// Helvetica's widths roughly, and a tenth more, since a narrow page enlarges the letters. Labels are anchored, so
    /// they never drift.
    /// </summary>
    public override OxySize MeasureText(string text, string? fontFamily, double fontSize, double fontWeight)
    {
        double ems = 0;
        foreach (char c in text ?? "")
        {
            ems +=
                " .,:;-()/!'fijlrtI".Contains(c) ? 0.3
                : "mwMW%".Contains(c) ? 0.87
                : c > 0x2e80 ? 1
                : char.IsUpper(c) ? 0.7
                : 0.56;
        }

        return ems == 0 ? OxySize.Empty : new(1.1 * ems * fontSize, 1.2 * fontSize);
    }

    /// <summary>An inner viewport clips as a clip path does, and needs no id.</summary>
    protected override void SetClip(OxyRect clippingRectangle)
    {
        Flush();
        string x = Number(clippingRectangle.Left);
        string y = Number(clippingRectangle.Top);
        string width = Number(clippingRectangle.Width);
        string height = Number(clippingRectangle.Height);
        svg.Append(
            $"<svg x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\">"
        );
    }

    protected override void ResetClip()
    {
        Flush();
        svg.Append("</svg>");
    }

    private static string Number(double value) =>
        Math.Round(Math.Clamp(value, -1e6, 1e6), 1).ToString(CultureInfo.InvariantCulture);

    private static string Paint(string part, OxyColor colour)
    {
        if (!colour.IsVisible())
        {
            return $" {part}=\"none\"";
        }

        bool black = (colour.R | colour.G | colour.B) == 0;
        string name = black ? "currentColor" : "#" + Convert.ToHexString([colour.R, colour.G, colour.B]);
        string opacity = colour.A == 255 ? "" : $" {part}-opacity=\"{Number(colour.A / 2.55)}%\"";
        return $" {part}=\"{name}\"{opacity}";
    }

    /// <returns>False if nothing would show.</returns>
    private bool Begin(OxyColor fill, OxyColor stroke, double thickness, double[]? dashes, bool sharp = false)
    {
        bool stroked = stroke.IsVisible() && thickness > 0;
        if (!stroked && !fill.IsVisible())
        {
            return false;
        }

        string paint =
            Paint("fill", fill)
            + (stroked ? $"{Paint("stroke", stroke)} stroke-width=\"{Number(thickness)}\"" : "")
            + (sharp ? " shape-rendering=\"crispEdges\"" : "")
            + (
                stroked && dashes is [var on, var off, ..]
                    ? $" stroke-dasharray=\"{Number((on - 0.9) * thickness)} {Number((off + 1.2) * thickness)}\""
                    : ""
            );
        if (paint != _paint)
        {
            Flush();
            svg.Append("<path d=\"");
            _paint = paint;
        }

        return true;
    }

    private void Trace(IList<ScreenPoint> points)
    {
        for (int i = 0; i < points.Count; i++)
        {
            Point(i == 0 ? 'M' : ' ', points[i]);
        }
    }

    private void Point(char lead, ScreenPoint point) =>
        svg.Append(lead).Append(Number(point.X)).Append(' ').Append(Number(point.Y));
}
