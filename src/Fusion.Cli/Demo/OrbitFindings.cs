using Fusion.Simulation;
using Fusion.Web;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>The demo's orbits, manoeuvres and new objects.</summary>
internal static class OrbitFindings
{
    /// <summary>In metres: the conventional top of low Earth orbit.</summary>
    private const double LowOrbitHeight = 2000e3;

    public static IEnumerable<Finding> Compare(DemoRun run)
    {
        Dictionary<string, OrbitEstimate> orbits = run.FinalOrbits();
        return [Observations(run), .. Orbits(run, orbits), .. Manoeuvres(run), .. NewObjects(run, orbits)];
    }

    private static Finding Observations(DemoRun run)
    {
        Summary summary = run.Found.Summary;
        return new(
            "Observations",
            $"{run.Truth.Observations.Count():N0} sent, a few of them outliers",
            $"{summary.Used:N0} used wholly or in part, {summary.SetAside:N0} set aside, "
                + $"{summary.Unassociated:N0} unassociated"
        );
    }

    private static IEnumerable<Finding> Orbits(DemoRun run, Dictionary<string, OrbitEstimate> orbits)
    {
        var regimes = run
            .Truth.Truth.Where(row => row.Body.Catalogued)
            .GroupBy(row =>
                row.State.Position.Length < Constants.EarthRadius + LowOrbitHeight ? "Low orbits" : "High orbits"
            )
            .OrderByDescending(regime => regime.Key, StringComparer.Ordinal);
        foreach (var regime in regimes)
        {
            OrbitError[] errors =
            [
                .. regime
                    .Where(row => orbits.ContainsKey(row.Body.Name))
                    .Select(row => OrbitError.Of(orbits[row.Body.Name], row.State)),
            ];
            yield return new(regime.Key, $"{regime.Count()} catalogued objects", Describe(errors));
        }
    }

    private static string Describe(OrbitError[] errors)
    {
        if (errors.Length == 0)
        {
            return "none";
        }

        double[] distances = [.. errors.Select(error => error.Position)];
        return $"median error {Show.Length(distances.Median())}, worst {Show.Length(distances.Max())}; "
            + $"{errors.Count(error => error.InsideEllipsoid)} inside their 99 % ellipsoids";
    }

    private static IEnumerable<Finding> Manoeuvres(DemoRun run)
    {
        ILookup<string, string> reports = run
            .Found.Events.Where(entry => entry.Event.Kind == "manoeuvre")
            .ToLookup(entry => entry.Object, entry => Describe(entry.Event));
        ILookup<string, string> burns = run
            .Truth.Simulator.Objects.SelectMany(body => body.Burns, (body, burn) => (body.Name, Burn: burn))
            .ToLookup(
                row => row.Name,
                row => $"{row.Burn.DeltaV.Length:F2} m/s at {ShortTime.ToMinute(row.Burn.Time)}"
            );
        IEnumerable<string> names = burns.Concat(reports).Select(own => own.Key).Distinct();
        return names
            .Order(StringComparer.Ordinal)
            .Select(name => new Finding(
                $"Manoeuvre of {name}",
                Finding.List(burns[name]),
                Finding.List(reports[name])
            ));
    }

    private static string Describe(TrackEvent manoeuvre) =>
        $"{manoeuvre.Value:F2} m/s between {ShortTime.ToMinute(manoeuvre.From)} and {ShortTime.ToMinute(manoeuvre.To)}";

    /// <summary>
    /// The pipeline names a new object itself, so each is matched to the uncatalogued object that it ends nearest to.
    /// </summary>
    private static IEnumerable<Finding> NewObjects(DemoRun run, Dictionary<string, OrbitEstimate> orbits)
    {
        var births = run
            .Found.Events.Where(entry => entry.Event.Kind == "new-object" && orbits.ContainsKey(entry.Object))
            .ToList();

        // Fragments are uncatalogued too, but begin at their breakup.
        var uncatalogued = run.Truth.Truth.Where(row => !row.Body.Catalogued && row.Body.State.Epoch == run.Start);
        foreach ((SimulatedObject body, State<Gcrf> truth) in uncatalogued)
        {
            Epoch? firstSeen = run.Truth.Passes.FirstOrDefault(pass => pass.Body.Name == body.Name)?.Start;
            string nearest = births
                .Select(birth =>
                    (birth.Object, birth.Event.Time, Error: OrbitError.Of(orbits[birth.Object], truth).Position)
                )
                .OrderBy(match => match.Error)
                .Select(match =>
                    $"{match.Object}, announced at {ShortTime.ToMinute(match.Time)}; error {Show.Length(match.Error)}"
                )
                .FirstOrDefault("none");
            yield return new("New object", $"{body.Name}, first seen at {ShortTime.ToMinute(firstSeen)}", nearest);
        }
    }
}
