using CsCheck;
using static Fusion.Astrodynamics.Constants;
using static Fusion.Tracking.Tests.Orbits;

namespace Fusion.Tracking.Tests;

public sealed class ElementSetTests
{
    /// <summary>The bounds are a few times what SGP4 leaves out in each kind of orbit.</summary>
    [Theory]
    [InlineData(700, 700, 98, 1500), InlineData(350, 360, 51.6, 3000), InlineData(600, 600, 0, 1500)]
    [InlineData(800, 900, 179.5, 1500), InlineData(20200, 20200, 55, 2000), InlineData(35786, 35786, 0.02, 6000)]
    [InlineData(600, 39750, 63.4, 6000), InlineData(250, 35786, 7, 10000)]
    public void A_written_set_follows_its_orbit_as_closely_as_its_fit_says(
        double perigeeKm,
        double apogeeKm,
        double inclinationDeg,
        double mostRms
    )
    {
        CataloguedObject target = Known(perigeeKm, apogeeKm, inclinationDeg).ToObject();
        FittedElements fit = ElementSetFit.Of(target, Model)!;
        string[] lines = TleWriter.Text(new(target, 5, fit.Elements, fit)).Split('\n');

        Epoch later = Start + Day;
        var (body, forces) = target.Dynamics(Model);
        Vector3d truth = Flight.Propagate(forces, Start, body, later)!.Value.Position;
        Vector3d bySgp4 = new Sgp4(TleReader.Parse(lines[1], lines[2]))
            .At(later)!
            .Value.To<Gcrf>(Earth.Nominal)
            .Position;
        Assert.InRange(fit.RmsError, 1, mostRms);
        Assert.InRange((bySgp4 - truth).Length, 0, 1.2 * fit.LargestError);
    }

    [Fact]
    public void Any_elements_are_written_in_their_columns_and_read_back_as_rounded()
    {
        // Angles just under a full turn and an epoch just before New Year are those that rounding carries over.
        Gen<double> angle = Gen.OneOf(Gen.Double[0, Math.Tau], Gen.Const(Math.Tau - 1e-9), Gen.Const(0.0));
        Gen<double> seconds = Gen.OneOf(Gen.Double[0, 1e8], Gen.Const(287 * Day - 1e-5), Gen.Const(0.5 * Day));
        Gen<double> bStar = Gen.OneOf(Gen.Double[-0.1, 0.1], Gen.Const(0.0), Gen.Const(9.999999e-5), Gen.Const(1e-14));
        Gen.Select(
                seconds,
                Gen.Double[1, 15],
                Gen.OneOf(Gen.Const(0.0), Gen.Double[0, 0.02]),
                angle,
                angle,
                bStar,
                Gen.Int[1, 339_999]
            )
            .Holds(drawn =>
            {
                var (after, revolutions, e, node, anomaly, drag, number) = drawn;
                var exact = new ElementSet(
                    Start + after,
                    revolutions * Math.Tau / Day,
                    e,
                    node / 2,
                    node,
                    anomaly,
                    anomaly,
                    drag
                );
                ElementSet rounded = TleRounding.Round(exact);
                string text = TleWriter.Text(new(Known(700, 700, 98).ToObject(), number, rounded, null));
                string[] lines = text.Split('\n');

                Assert.Equal((69, 69), (lines[1].Length, lines[2].Length));
                Assert.DoesNotContain("360.0000", text);
                var read = Assert.IsType<ElementSetItem>(
                    Assert.Single(TleReader.Read(InputFile.FromText("a.tle", text), Earth.Nominal))
                );
                Assert.Equal($"{number}", read.Prior.Object);
                Assert.InRange(read.Elements.Eccentricity, 1e-7, 1);
                Assert.Equal(0, read.Elements.Epoch - exact.Epoch, tolerance: 0.5e-8 * Day + 1e-6);
                Assert.Equal(0, Angles.Signed(read.Elements.Node - exact.Node), tolerance: 0.51e-4 * Degree);
                Assert.Equal(exact.BStar, read.Elements.BStar, tolerance: 1e-10 + 5e-5 * Math.Abs(drag));
            });
    }

    [Fact]
    public void An_analysts_number_is_free_and_stays_when_newer_objects_come()
    {
        CataloguedObject any = Known(700, 700, 98).ToObject();
        CataloguedObject[] first = [.. Enumerable.Range(0, 3000).Select(i => any with { Object = $"NEW-{i}" })];
        CataloguedObject[] newer =
        [
            .. Enumerable.Range(0, 9000).Select(i => any with { Object = $"A-{i}", Since = Start + 1 }),
        ];
        CataloguedObject[] numbered = [any with { Object = "80007" }, any with { Object = "400000" }];

        Dictionary<string, int?> before = AnalystNumbers.Assign([.. first, .. numbered]);
        Dictionary<string, int?> after = AnalystNumbers.Assign([.. newer, .. first, .. numbered]);

        Assert.Equal(80007, before["80007"]);
        Assert.All(before, entry => Assert.InRange(entry.Value!.Value, 80_000, 89_999));
        Assert.All(before, entry => Assert.Equal(entry.Value, after[entry.Key]));
        Assert.Distinct(after.Values);
    }
}
