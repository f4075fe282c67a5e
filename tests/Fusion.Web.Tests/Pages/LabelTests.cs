using Fusion.Formats;
using Fusion.Population;

namespace Fusion.Web.Tests;

public class LabelTests
{
    [Theory]
    [InlineData(1, 100_000, "under 0.1 %"), InlineData(99_999, 100_000, "over 99.9 %")]
    [InlineData(0, 5, "0 %"), InlineData(5, 5, "100 %"), InlineData(1, 40, "2.5 %"), InlineData(1, 0, Show.None)]
    public void A_share_is_never_rounded_to_none_or_all(double part, double whole, string shown) =>
        Assert.Equal(shown, Show.Share(part, whole));

    [Theory]
    [InlineData("Mover", "Mover.opm"), InlineData("NOSS 3-5 (A)", "NOSS_3-5_A.opm")]
    [InlineData("../a\r\n\"b", "a_b.opm"), InlineData("..", "object.opm")]
    public void A_download_has_its_objects_name(string name, string file) =>
        Assert.Equal(file, Show.FileName(name, "opm"));

    [Theory]
    [InlineData(5, 0.4, "5 runs cannot tell"), InlineData(50, 0, "50 runs cannot tell")]
    [InlineData(50, 0.4, "Debris ± 1 piece (40 %)")]
    public void Few_runs_give_no_certainty_and_one_piece_is_singular(int runs, double sigma, string answer)
    {
        double[] values = new double[Counts.SpeciesCount * Shells.Standard.Count];
        values[(int)Species.Debris] = 1;
        var tally = new Tally(2030, new(Shells.Standard, values)) { TotalSigmas = [0, 0, sigma] };
        using var scratch = new Scratch();
        using var folder = new ResultFolder(scratch.Folder);

        PopulationReport.Of("simulate", [tally, tally], 2030, [], [], [], runs).Save(folder);

        folder.Commit();
        string page = File.ReadAllText(scratch[Report.FileName]);
        Assert.Contains($"\"answer\">{answer}<", page);
        Assert.Contains("with 1 piece.", page);
        Assert.DoesNotContain("panel good", page);
    }

    [Fact]
    public void A_tracks_doubt_reaches_the_catalogue_and_takes_its_green_mark()
    {
        V1.CatalogueRow row = Pipeline.CatalogueSearch.RowOf(new() { Object = "A", Doubt = "its passes fit badly" });

        string doubt = ObjectView.Of(row, Astrodynamics.Earth.Nominal).Doubt;

        Assert.Equal("its passes fit badly", doubt);
        Assert.DoesNotContain("good", Components.Status("tracking", doubt).ToString());
    }

    [Fact]
    public void A_time_plot_of_one_instant_has_its_date()
    {
        double instant = TimeAxis.Value(Fields.Time("2019-07-26T14:00:00Z", "the time"));

        string svg = PlotRenderer.Render(new("", Axis.Time, new(""), [new Points("", [(instant, 1)])]), alone: true);

        Assert.Contains("Time (UTC, 2019-07-26)", svg);
        Assert.Contains(">14:00<", svg);
    }
}
