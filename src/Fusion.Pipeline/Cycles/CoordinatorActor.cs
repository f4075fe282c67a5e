using Akka.Actor;

namespace Fusion.Pipeline;

/// <summary>
/// The barrier at each mark, one to a cluster. With every partition's report in, it persists them, runs the steps in
/// which objects meet, persists what came of those, and lets the readers go on. The steps' actors are its children.
/// </summary>
internal sealed class CoordinatorActor : SnapshottingActor, IDisposable
{
    private const int EventsPerSnapshot = 24;

    private readonly int _partitions;
    private readonly bool _bounded;
    private readonly Entities _entities;
    private readonly OpenCycle _open = new();
    private readonly List<(string Name, IActorRef Actor)> _stages;
    private readonly SortedDictionary<int, V1.PartitionReport> _reports = [];
    private readonly List<(long Cycle, int? Partition, IActorRef Asker, Func<object> Reply)> _askers = [];
    private readonly Cancelable _stopping = new(Context.System.Scheduler);
    private Ledger _ledger = new();
    private IDisposable? _waiting;

    /// <summary>Not null between gathering a cycle and closing it.</summary>
    private CycleWork? _work;

    public CoordinatorActor(NodeSettings settings, int partitions, Entities entities)
        : base("coordinator")
    {
        _partitions = partitions;
        _entities = entities with { Coordinator = Self };
        _bounded = settings.History is not null;
        _stages =
        [
            .. Methods
                .All.SelectMany(method => method.Stages(settings))
                .Select(stage =>
                    (
                        stage.Name,
                        Context.Watch(Context.ActorOf(stage.Props.WithDispatcher(Node.WorkDispatcher), stage.Name))
                    )
                ),
        ];
        Recover<V1.CycleGathered>(cycle => (_ledger, _work) = _ledger.Gather(cycle));
        Recover<V1.CycleClosed>(Close);
        Command<V1.Resume>(resume => AnswerAfter(0, resume.Partition, () => _ledger.Release(resume.Partition)));
        Command<V1.LedgerQuery>(query => AnswerAfter(query.AfterCycle, null, () => _ledger));
        Command<V1.PartitionReport>(Collect);
        Command<V1.ReaderProgress>(progress => _open.Note(progress, _ledger));
        Command<V1.StandingQuery>(query => query.AfterCycle == 0, _ => Sender.Tell(_open.Standing(_ledger)));
        Command<V1.StandingQuery>(query => AnswerAfter(query.AfterCycle, null, () => _open.Standing(_ledger)));
        Command<StageFault>(fault =>
            _entities.Monitor.Fault($"the step {fault.Stage} in cycle {fault.Cycle}", fault.Cause.ToString())
        );
        Command<V1.CatalogueQuery>(query => _open.AnswerAsync(query, _ledger).PipeTo(Sender));

        // A step that this node does not run gives the question back.
        Command<V1.StageQuery>(query =>
            (_stages.Find(stage => stage.Name == query.Stage).Actor ?? Sender).Forward(query)
        );
        Command<V1.CycleClosed>(cycle => Persist(cycle, _ =>
            {
                Close(cycle);
                SnapshotEvery(EventsPerSnapshot, () => _ledger);
                Answer();
                _waiting?.Dispose();
                _waiting = null;
            }));

        // A step's actor stops when its journal fails. Then, as after any failure, all begin again from what is stored.
        Command<Terminated>(_ => Context.Stop(Self));
        Command<Status.Failure>(failure =>
        {
            _entities.Monitor.Fault($"cycle {_ledger.Mark.Sequence}", failure.Cause.ToString());
            Context.Stop(Self);
        });
    }

    public void Dispose() => _stopping.Dispose();

    protected override void Restore(object snapshot) => _ledger = Ledger.From(snapshot);

    protected override void OnReplaySuccess() => RunSteps();

    protected override void PostStop()
    {
        _stopping.Cancel();
        base.PostStop();
    }

    private void Close(V1.CycleClosed cycle)
    {
        _ledger = _bounded ? _ledger.Close(cycle).Trim() : _ledger.Close(cycle);
        _work = null;
        _open.Forget(_ledger);
    }

    private void Collect(V1.PartitionReport report)
    {
        AnswerAfter(report.Mark.Sequence, report.Partition, () => _ledger.Release(report.Partition));
        if (report.Mark.Sequence == _ledger.Mark.Sequence + 1 && _work is null)
        {
            _reports[report.Partition] = report;
            if (_reports.Count == _partitions)
            {
                _waiting = _entities.Monitor.Timing("all");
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
            CycleStages.RunAsync(_work, _stages, _entities, _stopping.Token).PipeTo(Self);
        }
    }

    private void AnswerAfter(long cycle, int? partition, Func<object> reply)
    {
        _askers.RemoveAll(asker => partition is not null && asker.Partition == partition);
        _askers.Add((cycle, partition, Sender, reply));
        Answer();
    }

    private void Answer()
    {
        foreach (var asker in _askers.Where(asker => _work is null && asker.Cycle <= _ledger.Mark.Sequence).ToArray())
        {
            asker.Asker.Tell(asker.Reply());
            _askers.Remove(asker);
        }
    }
}
