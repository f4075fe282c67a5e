namespace Fusion.Cli;

/// <summary><c>fusion population</c>: low orbit over the years.</summary>
internal sealed class PopulationCommand : ICommandSource
{
    public Command Create(Terminal terminal) =>
        new(
            "population",
            "Forecast the population of low orbit.\n"
                + "Example: fusion population forecast --initial catalog.tle --start 2025 --out results"
        )
        {
            new PopulationForecast().Create(terminal),
            new PopulationSimulate().Create(terminal),
            new PopulationAssimilate().Create(terminal),
        };
}
