using Google.Protobuf;

namespace Fusion.Pipeline;

/// <summary>
/// The calibration actor, one to a cluster: the shell round <see cref="Calibrator"/>. It stores each decision before
/// any tracker is told.
/// </summary>
internal sealed class CalibrationEntity(NodeContext node) : IEntity<V1.CalibrationBook>
{
    public const string Name = "calibration";

    public V1.CalibrationBook Initial { get; } = new();

    /// <summary>An event is the whole state, so a snapshot only lets the older ones go.</summary>
    public int EventsPerSnapshot => 4;

    public bool IsCommand(object message) => message is V1.CalibrationTurn;

    public async Task<Outcome<V1.CalibrationBook>> StepAsync(
        V1.CalibrationBook state,
        object command,
        CancellationToken cancel
    )
    {
        var turn = (V1.CalibrationTurn)command;
        int order = (turn.Mark.Sequence, turn.Turn).CompareTo((state.Cycle, state.Turn));
        if (order <= 0)
        {
            // A turn begins only once the last has been acted on, so an older one has nothing left to do.
            return new(state, order == 0 ? state.Outcome : new() { GoesOn = turn.Mark.Sequence == state.Cycle });
        }

        var (next, redefined, found, withdrawn) = await DecideOrSkipAsync(state.ToState(), turn, cancel);
        V1.CalibrationBook book = next.ToWire();
        book.Cycle = turn.Mark.Sequence;
        book.Turn = turn.Turn;
        book.Outcome = new()
        {
            GoesOn = !redefined.IsEmpty,
            Redefined = { redefined.Select(InputWire.ToWire) },
            Calibrated = { next.Calibrated.Select(InputWire.ToWire) },
            Events =
            {
                withdrawn.Select(gone => ToEvent(gone, withdrawn: true)),
                found.Select(news => ToEvent(news, withdrawn: false)),
            },
        };
        bool isSame =
            book.Stations.Equals(state.Stations)
            && book.Announced.Equals(state.Announced)
            && Equals(book.LastLook, state.LastLook);
        return isSame ? new(state, book.Outcome) : new(book, book.Outcome) { Event = () => book };
    }

    public Task<object> AnswerAsync(V1.CalibrationBook state, object query, CancellationToken cancel) =>
        Task.FromResult<object>(state);

    public V1.CalibrationBook Apply(V1.CalibrationBook state, IMessage stored) => (V1.CalibrationBook)stored;

    public IMessage Snapshot(V1.CalibrationBook state) => state;

    public V1.CalibrationBook Restore(IMessage snapshot) => (V1.CalibrationBook)snapshot;

    private static V1.ObjectEvent ToEvent(StationFinding finding, bool withdrawn) =>
        new()
        {
            Object = finding.Station,
            Event = finding.Event.ToWire(),
            Withdrawn = withdrawn,
        };

    private async Task<CalibrationTurn> DecideOrSkipAsync(
        CalibrationState state,
        V1.CalibrationTurn turn,
        CancellationToken cancel
    )
    {
        try
        {
            Conditions conditions = await node.Environment.InCycleAsync(turn.Mark.Sequence, cancel);
            V1.BiasSurvey[] surveys = await SurveyAsync(turn.Mark.Time, cancel);
            var calibrator = new Calibrator(conditions.Tracking.Until(cancel), suspects =>
                SampleAsync(suspects, cancel).GetAwaiter().GetResult()
            );
            return await Workers.Alone(
                () =>
                    calibrator.Step(
                        state,
                        turn.Stations.Select(InputWire.ToStation),
                        [.. surveys.Select(CalibrationWire.ToSurvey)],
                        new(turn.Mark.Time.ToEpoch(), turn.Mark.Flush, turn.Turn)
                    ),
                cancel
            );
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            node.Monitor.Fault($"the step {Name} in cycle {turn.Mark.Sequence}", error.ToString());
            return new(state, [], [], []);
        }
    }

    /// <summary>Evidence that several objects have alike is counted once, by the first shard that holds it.</summary>
    private async Task<V1.BiasSurvey[]> SurveyAsync(V1.Instant now, CancellationToken cancel)
    {
        V1.BiasSignatures[] shares = await node.Catalogue.AskAllAsync<V1.BiasSignatures>(
            new V1.BiasSignatureQuery(),
            cancel
        );
        HashSet<long> counted = [];
        List<Task<V1.BiasSurvey>> surveys = [];
        foreach (var (shard, share) in shares.Index())
        {
            var query = new V1.BiasSurveyQuery
            {
                Now = now,
                CountedElsewhere = { share.Signatures.Where(counted.Contains) },
            };
            counted.UnionWith(share.Signatures);
            surveys.Add(node.AskShardAsync<V1.BiasSurvey>(shard, query, cancel));
        }

        return await Task.WhenAll(surveys);
    }

    private async Task<Track[]> SampleAsync(IReadOnlyList<Suspect> suspects, CancellationToken cancel)
    {
        var query = new V1.BiasSampleQuery
        {
            Suspects =
            {
                suspects.Select(s => new V1.BiasSampleQuery.Types.Suspect
                {
                    Station = s.Station,
                    Onset = s.Onset?.ToWire(),
                }),
            },
        };
        V1.BiasSample[] offers = await node.Catalogue.AskAllAsync<V1.BiasSample>(query, cancel);
        string[] names = BiasSample.Choose(
            offers
                .SelectMany(offer => offer.Candidates)
                .Select(c => new SampleCandidate(c.Station, c.Object, c.Merit, c.FromOnsetS, c.Signature))
        );
        TrackerAnswer[] answers = await Task.WhenAll(names.Select(name => node.Catalogue.TrackAsync(name, cancel)));
        return [.. answers.Where(answer => answer.Damage.Length == 0).Select(answer => answer.Track)];
    }
}
