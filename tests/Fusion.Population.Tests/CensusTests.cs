namespace Fusion.Population.Tests;

public class CensusTests
{
    [Theory]
    [InlineData("derelict", "STARLINK-1007", "2019-074A", Species.Derelict)]
    [InlineData("", "STARLINK-1007", "2019-074A", Species.Active)]
    [InlineData("", "DEBUT (ORIZURU)", "1990-013B", Species.Derelict)]
    [InlineData("", "CZ-4C R/B", "2022-001B", Species.Derelict)]
    [InlineData("", "SL-16 R/B DEB", "1992-093C", Species.Debris)]
    [InlineData("", "", "2019-074A", null)]
    public void A_given_class_comes_before_the_name_and_the_age(
        string given,
        string name,
        string designator,
        Species? species
    ) => Assert.Equal(species, Classifier.Classify(given, name, designator, 2023));

    [Fact]
    public void A_census_keeps_how_each_year_ended_and_ignores_what_changes_nothing()
    {
        Census census = new Census().Take(2030, [("a", new(3, Species.Active)), ("cloud", new(5, Species.Debris, 40))]);
        Assert.Same(census, census.Take(2030, [("a", new(3, Species.Active)), ("never seen", null)]));
        census = census.Take(2031, [("a", null)]).Take(2035, []);
        Tally turn = Assert.Single(census.NewYears);
        Assert.Equal((2031, 1, 40), (turn.Year, turn.Mean[3, Species.Active], turn.Mean[5, Species.Debris]));
        Assert.Equal(0, census.Count().Total(Species.Active));
    }

    [Theory, InlineData(100, false), InlineData(6000, true)]
    public void The_band_opens_from_the_census_holds_the_forecast_and_has_no_top_once_a_run_runs_away(
        double hulks,
        bool runaway
    )
    {
        Census census = new Census().Take(
            2030,
            [("hulks", new(14, Species.Derelict, hulks)), ("bits", new(14, Species.Debris, 3000))]
        );
        ImmutableArray<Tally> forecast = census.Forecast(CensusFit.Nominal);
        ImmutableArray<ForecastBand> band = census.Band(forecast, CensusFit.Nominal);
        Assert.Equal([0, hulks, 3000, 0, hulks, 3000], [.. band[0].Low, .. band[0].High]);
        Assert.All(forecast.Zip(band), year =>
            Assert.InRange(year.First.Mean.Total(Species.Debris), year.Second.Low[2], year.Second.High[2])
        );
        Assert.True(band[^1].High[2] > 1.5 * band[^1].Low[2]);
        Assert.Equal(runaway, double.IsInfinity(band[^1].High[2]));
    }

    [Fact]
    public void A_long_whole_census_corrects_the_coefficients_and_drops_its_warnings()
    {
        var census = new Census();
        for (int year = 0; year <= Census.EnoughYears; year++)
        {
            Assert.True(census.IsShort);
            census = census.Take(
                2030 + year,
                [("hulks", new(25, Species.Derelict, 1000)), ("bits", new(25, Species.Debris, 10_000 + 500 * year))]
            );
        }

        Assert.StartsWith("Assumed", census.Caveats(census.Fit()).First());
        Assert.True(
            census.Forecast(census.Fit())[20].Mean.Total(Species.Debris)
                > census.Forecast(CensusFit.Nominal)[20].Mean.Total(Species.Debris) + 1000
        );
    }
}
