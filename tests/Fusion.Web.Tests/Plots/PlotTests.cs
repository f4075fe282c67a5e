using System.Xml.Linq;
using CsCheck;

namespace Fusion.Web.Tests;

public class PlotTests
{
    private static readonly (double, double)[] Rising = [(1, 1), (2, 10), (3, 100)];

    [Fact]
    public void Names_stay_text_and_axes_show_their_units()
    {
        XElement svg = Draw(
            new("<script>a</script>\u0001", new("time", "days"), new("height", "km"), [new Line("x_{1} & y", Rising)])
        );
        Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName == "script");
        Assert.Subset(
            Texts(svg).ToHashSet(),
            new HashSet<string> { "<script>a</script>?", "time (days)", "height (km)", "x_{1} & y" }
        );
    }

    [Fact]
    public void A_line_and_its_band_share_one_entry_in_the_legend() =>
        Assert.Single(
            Texts(
                Draw(new("", new(""), new(""), [new Band("mean", [(1, 0, 2), (3, 50, 150)]), new Line("mean", Rising)]))
            ),
            "mean"
        );

    [Fact]
    public void A_plot_has_no_id_to_clash_and_no_style_for_a_policy_to_refuse_and_always_gives_the_same_bytes()
    {
        Plot plot = new("one", new(""), new(""), [new Line("a", Rising), new Points("b", Rising)]);
        Assert.DoesNotContain(Draw(plot).DescendantsAndSelf().Attributes(), attribute =>
            attribute.Name == "id" || attribute.Name == "style"
        );
        Assert.Equal(plot.ToSvg(), plot.ToSvg());
    }

    [Theory]
    [InlineData("2019-07-26T01:00:00Z", 40 * 3600, "07-27", "Time (UTC, 2019)")]
    [InlineData("2019-07-26T01:00:07Z", 100, "01:01:00", "Time (UTC, 2019-07-26)")]
    public void Times_have_round_ticks_and_the_title_says_what_those_lack(
        string start,
        double seconds,
        string tick,
        string title
    )
    {
        double from = TimeAxis.Value(Astrodynamics.Epoch.Parse(start));
        Assert.Subset(
            Texts(Draw(new("", Axis.Time, new(""), [new Line("", [(from, 0), (from + seconds, 1)])]))).ToHashSet(),
            new HashSet<string> { tick, title }
        );
    }

    [Fact]
    public void A_logarithmic_axis_is_marked_at_powers_of_ten() =>
        Assert.Equal(
            ["1", "10", "100", "1000"],
            Texts(
                Draw(
                    new(
                        "",
                        new("") { Categories = [] },
                        new("")
                        {
                            Log = true,
                            Min = 1,
                            Max = 1000,
                        },
                        [new Line("", Rising)]
                    )
                )
            )
        );

    [Fact]
    public void A_histogram_of_unit_area_has_unit_area() =>
        Gen.Double[-100, 100]
            .Array[1, 50]
            .Holds(samples =>
                Assert.Equal(
                    1,
                    Bars.Histogram("", samples, 7, unitArea: true).Values.Sum(bar => (bar.To - bar.From) * bar.Height),
                    tolerance: 1e-9
                )
            );

    [Fact]
    public void Any_numbers_can_be_drawn() =>
        Gen.Select(
                Gen.OneOf(
                    Gen.Double[-1e6, 1e6],
                    Gen.Const(0.0),
                    Gen.Const(double.NaN),
                    Gen.Const(double.PositiveInfinity)
                ).Array[0, 6],
                Gen.Bool
            )
            .Holds(
                x =>
                {
                    var (values, scale) = (x.Item1, new Axis("y") { Log = x.Item2 });
                    (double, double)[] points = [.. values.Select((value, i) => ((double)i, value))];
                    Assert.DoesNotContain(
                        "NaN",
                        new Plot(
                            "",
                            new("x"),
                            scale,
                            [
                                new Line("a", points),
                                new Points("b", points),
                                new Band("c", values.Select((value, i) => ((double)i, value - 1, value))),
                                Bars.ByCategory("d", values),
                            ]
                        ).ToSvg()
                    );
                    Assert.DoesNotContain(
                        "NaN",
                        new Plot(
                            "",
                            new("x"),
                            new("y"),
                            [
                                new HeatMap(
                                    scale,
                                    [.. Enumerable.Range(0, values.Length + 1).Select(i => (double)i)],
                                    [0, 1],
                                    (i, _) => values[i]
                                ),
                            ]
                        ).ToSvg()
                    );
                },
                cases: 60
            );

    private static XElement Draw(Plot plot) => XElement.Parse(plot.ToSvg());

    private static IEnumerable<string> Texts(XElement svg) =>
        svg.Descendants()
            .Where(element => element.Name.LocalName == "text")
            .Select(element => element.Value.Replace("\u200b", ""));
}
