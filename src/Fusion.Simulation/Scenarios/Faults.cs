namespace Fusion.Simulation;

/// <summary>What goes wrong between a station and the log. Each is a share from 0 to 1.</summary>
public sealed record Faults
{
    /// <summary>Of the observations: one of its numbers is off by 20 to 200 sigmas.</summary>
    public double Outliers { get; init; }

    /// <summary>Of the observations: sent twice.</summary>
    public double Repeats { get; init; }

    /// <summary>Of the passes: no object is named.</summary>
    public double Untagged { get; init; }

    /// <summary>Of the passes: another catalogued object is named.</summary>
    public double WrongTags { get; init; }

    internal SimulatedPass Apply(SimulatedPass pass, IReadOnlyList<SimulatedObject> catalogued, RandomStream draws)
    {
        double fate = draws.Uniform();
        int other = draws.Below(catalogued.Count);
        string tag =
            !pass.Body.Catalogued || fate < Untagged ? ""
            : fate < Untagged + WrongTags
                ? catalogued[catalogued[other].Name == pass.Body.Name ? (other + 1) % catalogued.Count : other].Name
            : pass.Body.Name;
        return pass with
        {
            Observations =
            [
                .. pass
                    .Observations.Select(o => draws.Chance(Outliers) ? Spoil(o, pass.Sensor, draws) : o)
                    .SelectMany(o =>
                        Enumerable.Repeat(o.Object == tag ? o : o with { Object = tag }, draws.Chance(Repeats) ? 2 : 1)
                    ),
            ],
        };
    }

    private static Observation Spoil(Observation observation, Sensor sensor, RandomStream draws)
    {
        Quantity[] measured =
        [
            .. sensor.Quantities.Append(Quantity.Magnitude).Where(quantity => observation[quantity] is not null),
        ];
        Quantity quantity = measured[draws.Below(measured.Length)];
        double error = draws.Uniform(20, 200) * (draws.Chance(0.5) ? 1 : -1) * sensor.Station.Sigma(quantity)!.Value;
        return observation.With(
            quantity,
            quantity == Quantity.Magnitude
                ? Math.Round(observation.Magnitude!.Value + Math.Clamp(error, -4, 4), 4)
                : Sensor.Reported(quantity, observation[quantity]!.Value + error)
        );
    }
}
