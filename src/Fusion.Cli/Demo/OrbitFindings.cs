using Fusion.Estimation;
using Fusion.Simulation;
using Fusion.Web;
using MathNet.Numerics.Statistics;

namespace Fusion.Cli;

/// <summary>The demo's orbits, manoeuvres and new objects.</summary>
internal sealed class OrbitFindings : IDemoPart
{
    /// <summary>The 99th percentile of χ² with three degrees of freedom.</summary>
    private const double Ellipsoid = 11.34;

    public int Order => 0;

    public IEnumerable<Finding> Compare(DemoRun run)
    {
        Dictionary<string, OrbitEstimate> orbits = run
            .Found.Objects.Where(o => o.Orbit?.State.Epoch == run.Truth.Simulator.Stage.End)
            .ToDictionary(o => o.Object, o => o.Orbit!);
        Summary summary = run.Found.Summary;
        return
        [
            new(
                "Observations",
                $"{run.Truth.Observations.Count():N0} sent, a few of them wild",
                $"{summary.Used:N0} used wholly or in part, {summary.SetAside:N0} set aside, {summary.Unassociated:N0} unassociated"
            ),
            .. Orbits(run, orbits),
            .. Manoeuvres(run),
            .. NewObjects(run, orbits),
        ];
    }

    private static string Clock(Epoch? time) => time?.ToString()[5..16].Replace('T', ' ') ?? "?";

    private static IEnumerable<Finding> Orbits(DemoRun run, Dictionary<string, OrbitEstimate> orbits)
    {
        foreach (
            var group in run
                .Truth.Truth.Where(row => row.Body.Catalogued)
                .GroupBy(row => row.State.Position.Length < Constants.EarthRadius + 2000e3)
                .OrderBy(low => !low.Key)
        )
        {
            var misses = group
                .Where(row => orbits.ContainsKey(row.Body.Name))
                .Select(row => Miss(orbits[row.Body.Name], row.State))
                .ToArray();
            yield return new(
                group.Key ? "Low orbits" : "High orbits",
                $"{group.Count()} catalogued objects",
                misses.Length == 0
                    ? "none"
                    : $"median error {Show.Length(misses.Select(miss => miss.Distance).Median())}, worst {Show.Length(misses.Max(miss => miss.Distance))}; "
                        + $"{misses.Count(miss => miss.Sigmas2 < Ellipsoid)} inside their 99 % ellipsoids"
            );
        }
    }

    private static (double Distance, double Sigmas2) Miss(OrbitEstimate orbit, State<Gcrf> truth) =>
        (
            (orbit.State.Position - truth.Position).Length,
            new Gaussian(Chart.Flatten(orbit.State), Triangle.Unpack(orbit.Covariance).Cholesky())
                .First(3)
                .Distance2(Chart.Flatten(truth).AsSpan(0, 3))
        );

    private static IEnumerable<Finding> Manoeuvres(DemoRun run)
    {
        ILookup<string, TrackEvent> reports = run
            .Found.Events.Where(entry => entry.Event.Kind == "manoeuvre")
            .ToLookup(entry => entry.Object, entry => entry.Event);
        Dictionary<string, ImmutableArray<Burn>> burns = run
            .Truth.Simulator.Objects.Where(body => !body.Burns.IsEmpty)
            .ToDictionary(body => body.Name, body => body.Burns);
        return burns
            .Keys.Union(reports.Select(report => report.Key))
            .Order(StringComparer.Ordinal)
            .Select(name => new Finding(
                $"Manoeuvre of {name}",
                Join(
                    burns
                        .GetValueOrDefault(name, [])
                        .Select(burn => $"{burn.DeltaV.Length:F2} m/s at {Clock(burn.Time)}")
                ),
                Join(
                    reports[name]
                        .Select(report => $"{report.Value:F2} m/s between {Clock(report.From)} and {Clock(report.To)}")
                )
            ));

        static string Join(IEnumerable<string> parts) => string.Join("; ", parts.DefaultIfEmpty("none"));
    }

    /// <summary>
    /// The pipeline names a new object itself, so each is matched to the uncatalogued object that it ends nearest to.
    /// </summary>
    private static IEnumerable<Finding> NewObjects(DemoRun run, Dictionary<string, OrbitEstimate> orbits)
    {
        var reports = run
            .Found.Events.Where(entry => entry.Event.Kind == "new-object" && orbits.ContainsKey(entry.Object))
            .ToList();
        foreach (
            var (body, state) in run.Truth.Truth.Where(row =>
                !row.Body.Catalogued && row.Body.State.Epoch == run.Truth.Simulator.Stage.Start
            )
        )
        {
            string truth =
                $"{body.Name}, first seen at {Clock(run.Truth.Passes.FirstOrDefault(pass => pass.Body.Name == body.Name)?.Start)}";
            yield return new(
                "New object",
                truth,
                reports
                    .Select(report => (report.Object, report.Event.Time, Miss(orbits[report.Object], state).Distance))
                    .OrderBy(match => match.Distance)
                    .Select(match =>
                        $"{match.Object}, announced at {Clock(match.Time)}; error {Show.Length(match.Distance)}"
                    )
                    .FirstOrDefault("none")
            );
        }
    }
}
