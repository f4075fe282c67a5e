using Fusion.Clouds;
using Fusion.Density;
using Fusion.Population;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// The steps of format version 1. Each journalled its inputs, and held a table of all objects, so each is run again
/// here.
/// </summary>
internal sealed class Version1Steps(NodeSettings settings)
{
    /// <summary>The snapshot of the density step, and the analyses that it held.</summary>
    public (V1.StageSnapshot Snapshot, DensityHistory History) Density(Version1Actor old)
    {
        var step = new DensityStep();
        DensityState state = Saved(old) is { } saved ? step.Load(saved) : step.Initial;
        DensityHistory history = state.History;
        V1.StageSnapshot snapshot = Replay(old, input =>
        {
            (state, DensityAnalysis? analysis) = step.Advance(
                state,
                input.Mark,
                input.Reports.Where(report => report.Status != V1.Status.Manoeuvring),
                settings.Model
            );
            history = analysis is null ? history : history.Add(analysis, settings.History);
            return new();
        });
        snapshot.Output = new() { Analysis = history.Newest?.Cycle == snapshot.Cycle ? history.Newest.ToWire() : null };
        snapshot.State = step.Save(state with { History = DensityHistory.Empty });
        return (snapshot, history);
    }

    /// <summary>The snapshot of the breakup step, and the epoch of each object's first orbit.</summary>
    public (V1.StageSnapshot Snapshot, Func<string, Epoch?> Since) Breakups(Version1Actor old)
    {
        var step = new BreakupStep();
        WatchState state = Saved(old) is { } saved ? step.Load(saved) : step.Initial;
        var table = new OrbitTable(settings.Tracking);
        foreach (var (name, orbit) in V1.CloudWatch.Parser.ParseFrom(Saved(old) ?? ByteString.Empty).Catalogue)
        {
            table.Set(name, ShardOrbits.ToOrbit(name, orbit));
        }

        V1.StageSnapshot snapshot = Replay(old, input =>
        {
            Update(table, input.Reports);
            (state, V1.StageOutput output) = step.Advance(state, input, settings, table);
            return output;
        });
        snapshot.State = step.Save(state);
        return (snapshot, name => table.Find(name)?.Since);
    }

    public V1.StageSnapshot Association(Version1Actor old)
    {
        var step = new AssociationStep();
        AssociationState state = Saved(old) is { } saved ? step.Load(saved) : step.Initial;
        var table = new OrbitTable(settings.Tracking);
        foreach (var (name, belief) in V1.AssociationState.Parser.ParseFrom(Saved(old) ?? ByteString.Empty).Catalogue)
        {
            table.Set(name, new(name, belief.ToBelief(), belief.Epoch.ToEpoch()));
        }

        // That version counted an object as catalogued from its birth, a cycle before its first report.
        HashSet<string> given =
        [
            .. (old.Snapshot as V1.StageSnapshot)?.Output.Deliveries.Select(batch => batch.Object) ?? [],
        ];
        V1.StageSnapshot snapshot = Replay(old, input =>
        {
            table.Changed = [.. input.Reports.Select(report => report.Object)];
            table.Added = [.. table.Changed.Where(name => table.Find(name) is null && !given.Contains(name))];
            Update(table, input.Reports);
            (state, V1.StageOutput output) = step.Advance(state, input, settings.Tracking, table);
            given = [.. output.Deliveries.Select(batch => batch.Object)];
            return output;
        });
        snapshot.State = step.Save(state);
        return snapshot;
    }

    /// <param name="bins">The bin of every object, as the shards will have it for the last closed cycle.</param>
    public static V1.StageSnapshot Population(Version1Actor old, long closedCycle, IEnumerable<int> bins)
    {
        var step = new PopulationStep();
        var (census, coefficients) = Saved(old) is { } saved ? step.Load(saved) : step.Initial;
        int years = census.NewYears.Length;
        HashSet<string> objects = [.. census.Entries.Keys.Where(name => !name.Contains('\n'))];
        Replay(old, input =>
        {
            int year = input
                .Reports.Where(report => report.Belief is not null)
                .Select(report => CatalogueEntries.YearOf(report.Belief))
                .DefaultIfEmpty()
                .Max();
            var fragments = input.CloudCensus.SelectMany(cloud => CensusBins.OfCloud(cloud.Cloud, cloud.Fragments));
            census = census.Take(
                year,
                input.Reports.Select(report => (report.Object, EntryOf(report))).Concat(fragments)
            );
            objects.UnionWith(input.Reports.Select(report => report.Object));
            return new();
        });

        Census clouds = census with { Entries = census.Entries.RemoveRange(objects) };
        Census binned = clouds.Take(
            census.Year,
            bins.Where(bin => bin != CensusBins.None)
                .CountBy(bin => bin)
                .Select(bin => CensusBins.Add(clouds, bin.Key, bin.Value))
        );
        return new()
        {
            Cycle = closedCycle,
            Output = new(),
            State = step.Save(new(binned, binned.NewYears.Length == years ? coefficients : binned.Fit())),
        };

        static CensusEntry? EntryOf(V1.TrackReport report) =>
            CatalogueEntries.CensusBin(report) is not CensusBins.None and var bin
                ? CensusBins.Add(new(), bin, 1).Entry
                : null;
    }

    private static ByteString? Saved(Version1Actor old) => (old.Snapshot as V1.StageSnapshot)?.State;

    /// <summary>
    /// The cycle and the output of the step's last input. An input that failed then was left out, and is again.
    /// </summary>
    private static V1.StageSnapshot Replay(Version1Actor old, Func<V1.StageInput, V1.StageOutput> advance)
    {
        var stored = old.Snapshot as V1.StageSnapshot;
        var last = new V1.StageSnapshot { Cycle = stored?.Cycle ?? 0, Output = stored?.Output ?? new() };
        foreach (V1.StageInput input in old.Inputs.Cast<V1.StageInput>())
        {
            last.Cycle = input.Mark.Sequence;
            try
            {
                last.Output = advance(input);
            }
            catch (Exception error) when (Failures.IsLasting(error))
            {
                last.Output = new() { Untagged = input.Untagged };
            }
        }

        return last;
    }

    private static void Update(OrbitTable table, IEnumerable<V1.TrackReport> reports)
    {
        foreach (V1.TrackReport report in reports)
        {
            V1.Instant? since = table.Find(report.Object)?.Since.ToWire() ?? report.Belief?.Epoch;
            table.Set(
                report.Object,
                report.IsInOrbit()
                    ? ShardOrbits.ToOrbit(report.Object, new() { Belief = report.Belief, Since = since })
                    : null
            );
        }
    }
}
