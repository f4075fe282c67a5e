using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// The barrier at each mark, one to a cluster. With every partition's report in, it persists them, runs the steps in which objects meet,
/// persists what came of those, and lets the readers go on. The steps' actors are its children.
/// </summary>
internal sealed class CoordinatorActor : SnapshottingActor
{
    private const int EventsPerSnapshot = 24;

    private readonly int _partitions;
    private readonly Entities _entities;
    private readonly List<(string Name, IActorRef Actor)> _stages;
    private readonly SortedDictionary<int, V1.PartitionReport> _reports = [];
    private readonly List<(long Cycle, int? Partition, IActorRef Asker)> _askers = [];
    private readonly ICancelable _stopping = new Cancelable(Context.System.Scheduler);
    private Ledger _ledger = new();

    /// <summary>Not null between gathering a cycle and closing it.</summary>
    private CycleWork? _work;

    public CoordinatorActor(NodeSettings settings, int partitions, IActorRef trackers)
        : base("coordinator")
    {
        (_partitions, _entities) = (partitions, new(trackers, Self));
        _stages = [.. Methods.All.SelectMany(method => method.Stages(settings)).Select(stage => (stage.Name, Context.ActorOf(stage.Props.WithDispatcher(Node.WorkDispatcher), stage.Name)))];
        Recover<V1.CycleGathered>(cycle => (_ledger, _work) = _ledger.Gather(cycle));
        Recover<V1.CycleClosed>(cycle => (_ledger, _work) = (_ledger.Close(cycle), null));
        Command<V1.Resume>(resume => AnswerAfter(0, resume.Partition));
        Command<V1.LedgerQuery>(query => AnswerAfter(query.AfterCycle, null));
        Command<V1.PartitionReport>(Collect);
        Command<V1.StageQuery>(query => (_stages.Find(stage => stage.Name == query.Stage).Actor ?? Sender).Forward(query));
        Command<V1.CycleClosed>(cycle => Persist(cycle, _ =>
        {
            (_ledger, _work) = (_ledger.Close(cycle), null);
            SnapshotEvery(EventsPerSnapshot, () => _ledger);
            Answer();
        }));
        Command<Status.Failure>(failure => throw new InvalidOperationException($"cycle {_ledger.Mark.Sequence} failed", failure.Cause));
    }

    protected override void Restore(object snapshot) => _ledger = Ledger.From(snapshot);

    protected override void OnReplaySuccess() => RunSteps();

    protected override void PostStop()
    {
        _stopping.Cancel();
        base.PostStop();
    }

    private void Collect(V1.PartitionReport report)
    {
        AnswerAfter(report.Mark.Sequence, report.Partition);
        if (report.Mark.Sequence > _ledger.Mark.Sequence && _work is null)
        {
            _reports[report.Partition] = report;
            if (_reports.Count == _partitions)
            {
                Persist(new V1.CycleGathered { Partitions = { _reports.Values } }, cycle =>
                {
                    (_ledger, _work) = _ledger.Gather(cycle);
                    _reports.Clear();
                    RunSteps();
                });
            }
        }
    }

    private void RunSteps()
    {
        if (_work is not null)
        {
            CycleStages.RunAsync(_work, _stages.Select(stage => stage.Actor), _entities, _stopping.Token).PipeTo(Self);
        }
    }

    private void AnswerAfter(long cycle, int? partition)
    {
        _askers.RemoveAll(asker => partition is not null && asker.Partition == partition);
        _askers.Add((cycle, partition, Sender));
        Answer();
    }

    private void Answer()
    {
        foreach (var asker in _askers.Where(asker => _work is null && asker.Cycle <= _ledger.Mark.Sequence).ToArray())
        {
            asker.Asker.Tell(asker.Partition is { } partition ? _ledger.Release(partition) : _ledger);
            _askers.Remove(asker);
        }
    }
}
