using Fusion.Clouds;
using Fusion.Conjunctions;

namespace Fusion.Pipeline;

/// <summary>Questions about a node's encounters, and about the risk from its clouds.</summary>
internal static class ConjunctionQueries
{
    /// <summary>Satellites are taken from the shards, and worked on side by side, this many at a time.</summary>
    private const int SatellitesAtOnce = 512;

    /// <summary>Their paths are made together, in lanes.</summary>
    private const int SatellitesPerBatch = 64;

    /// <summary>In metres: a path stays within this of its osculating perigee and apogee over some days.</summary>
    private const double HeightMargin = 50e3;

    public static Task<V1.EncounterPage> EncountersAsync(
        this Node node,
        V1.EncounterQuery query,
        CancellationToken cancel
    ) => node.Context.AskAsync<ScreeningStep, V1.EncounterPage>(query, cancel);

    /// <summary>The objects of every encounter that is a warning now. None if screening is off.</summary>
    public static async Task<HashSet<string>> WarnedObjectsAsync(this Node node, CancellationToken cancel)
    {
        var query = new V1.EncounterQuery
        {
            Statuses = { V1.Encounter.Types.Status.Warning },
            Limit = Watchlist.MostEncounters,
        };
        IEnumerable<Conjunction> warnings = (await node.EncountersAsync(query, cancel)).Encounters.Select(warning =>
            warning.ToEncounter().Conjunction
        );
        return [.. warnings.SelectMany(warning => (string[])[warning.First.Name, warning.Second.Name])];
    }

    /// <summary>Sets this node's metrics of screening, if that is on.</summary>
    public static async Task MeasureConjunctionsAsync(this Node node, CancellationToken cancel)
    {
        if (node.Settings.Model.Watch() is null)
        {
            return;
        }

        V1.EncounterPage page = await node.EncountersAsync(new(), cancel);
        Prometheus.Gauge gauge = node.Context.Monitor.Conjunctions;
        gauge.WithLabels("open").Set(page.Open);
        gauge.WithLabels("warnings").Set(page.Warnings);
        gauge.WithLabels("greatest_probability").Set(page.GreatestProbability);
        gauge.WithLabels("unscreened").Set(page.Standing.UnscreenedCount);
    }

    /// <summary>
    /// Each satellite's risk from each cloud over the screening window, the greatest first. A satellite is any object
    /// that is not known to be debris or derelict.
    /// </summary>
    /// <param name="queue">One of the <see cref="Workers"/>.</param>
    public static async Task<CloudRiskRow[]> CloudRisksAsync(
        this Node node,
        V1.ScreeningStanding standing,
        TaskFactory queue,
        CancellationToken cancel
    )
    {
        Cloud[] clouds = await node.CloudsAsync(cancel);
        if (clouds.Length == 0 || standing.Watch() is not { } settings)
        {
            return [];
        }

        Epoch from = standing.From.ToEpoch();
        Epoch to = from + settings.Ahead;
        NodeSettings newest = (await node.Context.Environment.NewestAsync(cancel)).Settings;
        ForceModel forces = newest.CloudModel().Forces with { Cancel = cancel };
        TrackingModel model = newest.Tracking.Until(cancel);
        double radius = settings.Radius ?? Conjunction.DefaultRadius;
        var risks = await Task.WhenAll(
            clouds
                .Where(cloud => from - cloud.Time < CloudWarnings.CloudLife && cloud.Origin.Time < to)
                .Select(cloud => queue.StartNew(() => Prepare(cloud), cancel))
        );

        List<CloudRiskRow> rows = [];
        List<Task<CloudRiskRow[]>> working = [];
        IAsyncEnumerable<V1.TrackReport> satellites = node
            .Context.Catalogue.EntriesAsync(cancel)
            .Select(entry => entry.Report)
            .Where(report => report.IsInOrbit() && report.Class is not ("debris" or "derelict"));
        await foreach (V1.TrackReport[] batch in satellites.Chunk(SatellitesPerBatch))
        {
            working.Add(queue.StartNew(() => RowsOf(batch).ToArray(), cancel));
            if (working.Count * SatellitesPerBatch >= SatellitesAtOnce)
            {
                await CollectAsync();
            }
        }

        await CollectAsync();
        return [.. rows.OrderByDescending(row => (row.ExpectedHits, row.Exposure.HitsPerFragment))];

        async Task CollectAsync()
        {
            rows.AddRange((await Task.WhenAll(working)).SelectMany(some => some));
            working.Clear();
        }

        (Cloud Cloud, double Fragments, CloudRisk Risk) Prepare(Cloud cloud)
        {
            CloudEstimate estimate = cloud.At(Epoch.Max(from, cloud.Origin.Time), forces);
            return (cloud, CloudWarnings.WithoutOrbits(estimate), new(estimate.Shape, to, forces));
        }

        IEnumerable<CloudRiskRow> RowsOf(V1.TrackReport[] reports)
        {
            var pairs = (
                from report in reports
                let path = ScreenedOrbits.PathOf(report, model)!
                let orbit = Chart.Elements([.. report.Belief.Hypotheses[0].State.Mean])
                where !ScreenedOrbits.IsTooOld(path, standing.From.ToEpoch())
                from each in risks
                where report.Object != each.Cloud.Origin.Parent
                where !report.Object.StartsWith(each.Cloud.Origin.Prefix, StringComparison.Ordinal)
                where each.Risk.Reaches(orbit.PerigeeRadius - HeightMargin, orbit.ApogeeRadius + HeightMargin)
                select (Path: path, Threat: each)
            ).ToArray();
            PropagatedObject.CoverTogether(pairs.Select(pair => pair.Path).Distinct(), from, to);
            return from pair in pairs
                let each = pair.Threat
                let exposure = each.Risk.OfCovered(pair.Path, radius)
                where exposure.HitsPerFragment > 0
                select new CloudRiskRow(
                    each.Cloud.Origin.Parent,
                    pair.Path.Name,
                    standing.From.ToEpoch(),
                    to,
                    each.Fragments,
                    exposure
                )
                {
                    Radius = radius,
                    RadiusIsAssumed = settings.Radius is null,
                };
        }
    }
}
