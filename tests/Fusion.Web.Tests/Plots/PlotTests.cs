using System.Xml.Linq;
using CsCheck;

namespace Fusion.Web.Tests;

public class PlotTests
{
    private static readonly (double, double)[] Rising = [(1, 1), (2, 10), (3, 100)];

    [Fact]
    public void Names_stay_text_and_axes_show_their_units()
    {
        XElement svg = Draw(new("<script>a</script>\u0001", new("time", "days"), new("height", "km"), [new Line("x_{1} & y", Rising)]));
        Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName == "script");
        Assert.Subset(Texts(svg).ToHashSet(), new HashSet<string> { "<script>a</script>?", "time (days)", "height (km)", "x_{1} & y" });
    }

    [Fact]
    public void A_line_and_its_band_share_one_entry_in_the_legend() =>
        Assert.Single(Texts(Draw(new("", new(""), new(""), [new Band("mean", [(1, 0, 2), (3, 50, 150)]), new Line("mean", Rising)]))), "mean");

    [Fact]
    public void Two_plots_on_a_page_share_no_id_and_one_plot_always_gives_the_same_bytes()
    {
        Plot one = new("one", new(""), new(""), [new Line("", Rising)]), two = one with { Title = "two" };
        static string[] Ids(Plot plot) => [.. Draw(plot).Descendants().Attributes("id").Select(id => id.Value)];
        Assert.NotEmpty(Ids(one));
        Assert.Empty(Ids(one).Intersect(Ids(two)));
        Assert.Equal(one.ToSvg(), one.ToSvg());
    }

    [Fact]
    public void A_histogram_of_unit_area_has_unit_area() => Gen.Double[-100, 100].Array[1, 50].Holds(samples =>
        Assert.Equal(1, Bars.Histogram("", samples, 7, unitArea: true).Values.Sum(bar => (bar.To - bar.From) * bar.Height), tolerance: 1e-9));

    [Fact]
    public void Any_numbers_can_be_drawn() => Gen.Select(Gen.OneOf(Gen.Double[-1e6, 1e6], Gen.Const(0.0), Gen.Const(double.NaN), Gen.Const(double.PositiveInfinity)).Array[0, 6], Gen.Bool).Holds(x =>
    {
        var (values, scale) = (x.Item1, new Axis("y") { Log = x.Item2 });
        (double, double)[] points = [.. values.Select((value, i) => ((double)i, value))];
        Assert.DoesNotContain("NaN", new Plot("", new("x"), scale,
            [new Line("a", points), new Points("b", points), new Band("c", values.Select((value, i) => ((double)i, value - 1, value))), Bars.ByCategory("d", values)]).ToSvg());
        Assert.DoesNotContain("NaN", new Plot("", new("x"), new("y"), [new HeatMap(scale, [.. Enumerable.Range(0, values.Length + 1).Select(i => (double)i)], [0, 1], (i, _) => values[i])]).ToSvg());
    }, cases: 60);

    private static XElement Draw(Plot plot) => XElement.Parse(plot.ToSvg());

    private static IEnumerable<string> Texts(XElement svg) => svg.Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value.Replace("\u200b", ""));
}
