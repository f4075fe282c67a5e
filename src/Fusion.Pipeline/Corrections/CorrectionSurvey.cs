namespace Fusion.Pipeline;

/// <summary>
/// Finds what a correction would touch, or why it must be refused. It changes nothing, so it also serves as the
/// preview.
/// </summary>
internal sealed class CorrectionSurvey(
    NodeContext node,
    V1.CorrectionBook book,
    V1.CorrectionTurn turn,
    CancellationToken cancel
)
{
    /// <summary>Tracks asked for at once. It bounds those in memory.</summary>
    private const int MostInFlight = 32;

    private readonly V1.CorrectionRecord _record = new()
    {
        Number = (book.Records.LastOrDefault()?.Number ?? 0) + 1,
        Correction = turn.Correction.Clone(),
        Cycle = turn.Mark.Sequence,
        Index = turn.Index,
        Time = turn.Mark.Time,
    };

    private readonly List<TrackInputs> _moved = [];

    /// <summary>What would come of a correction if it were made now.</summary>
    public static async Task<V1.CorrectionRecord> PreviewAsync(
        Node node,
        Correction correction,
        CancellationToken cancel
    )
    {
        V1.Standing standing = await node.StandingAsync(cancel);
        var turn = new V1.CorrectionTurn
        {
            Mark = standing.Mark,
            Correction = correction.ToWire(),
            Stations = { standing.Stations },
        };
        V1.CorrectionBook book = await node.AskStepAsync<CorrectionBook, V1.CorrectionBook>(cancel);
        return (await new CorrectionSurvey(node.Context, book, turn, cancel).RunAsync()).Record;
    }

    public async Task<V1.CorrectionOutcome> RunAsync()
    {
        try
        {
            return new() { Record = _record, Moved = await SurveyAsync() };
        }
        catch (Exception error) when (Failures.IsLasting(error))
        {
            // A correction that cannot be worked out must not hold up the cycle.
            _record.Refusal = error is RefusalException ? error.Message : $"an internal error: {error.Message}";
            _record.Objects.Clear();
            _record.Observations = 0;
            _record.Priors = 0;
            _record.Rows = 0;
            return new() { Record = _record };
        }
    }

    private static void RefuseIf(string? reason)
    {
        if (reason is not null)
        {
            throw new RefusalException(reason);
        }
    }

    /// <returns>What the target is to get, if there is one.</returns>
    private async Task<V1.TrackInputs?> SurveyAsync()
    {
        RefuseIf(_record.Correction.ToCorrection().Fault());
        bool moves = _record.Correction.ToCorrection().Action is CorrectionAction.Retag or CorrectionAction.Merge;
        _record.Correction.Object = await node.ObjectNamedAsync(_record.Correction.Object, cancel);
        if (moves)
        {
            _record.Correction.Target = await node.ObjectNamedAsync(_record.Correction.Target, cancel);
        }

        Correction correction = _record.Correction.ToCorrection();
        var corrector = new Corrector(
            correction,
            _record.Number,
            turn.Stations.ToDictionary(station => station.Name, InputWire.ToStation)
        );
        V1.CorrectionRecord? undone = correction.Action == CorrectionAction.Undo ? Undone(correction.Undone) : null;
        IEnumerable<string> names = undone?.Objects ?? await CandidatesAsync(correction);
        await foreach (
            Track track in names
                .Where(name => !moves || name != correction.Target)
                .Select(TrackAsync)
                .InOrder(MostInFlight)
        )
        {
            Take(track, correction, corrector);
        }

        if (undone is not null)
        {
            // Both ends of a move would count the same observations.
            _record.Observations = undone.Observations;
            _record.Priors = undone.Priors;
        }

        _record.Rows = undone?.Rows ?? await CountRowsAsync(correction);
        RefuseIf(_record.Objects.Count + _record.Rows > 0 ? null : await WhyNothingAsync(correction));
        return moves ? await MoveAsync(correction, corrector) : null;
    }

    private V1.CorrectionRecord Undone(long number)
    {
        V1.CorrectionRecord? undone = book.Records.FirstOrDefault(record => record.Number == number);
        RefuseIf(
            undone switch
            {
                null => $"there is no correction {number}",
                { Refusal.Length: > 0 } => $"correction {number} was refused, so it changed nothing",
                { UndoneBy: > 0 } => $"correction {number} has been undone already, by {undone.UndoneBy}",
                { Rows: > 0, Correction.Action: not V1.Correction.Types.Action.Withdraw } =>
                    $"correction {number} let rows go on that had been held; withdraw them instead",
                _ => null,
            }
        );
        return undone!;
    }

    /// <summary>The object that is named, or else each that the correction might pick from.</summary>
    private async Task<IEnumerable<string>> CandidatesAsync(Correction correction)
    {
        if (correction.Object.Length > 0)
        {
            return [correction.Object];
        }

        if (correction.Action == CorrectionAction.Restore)
        {
            // Only a correction takes observations out, and it may have left no object in the catalogue.
            return book.Records.SelectMany(record => record.Objects).Distinct().Order(StringComparer.Ordinal);
        }

        return await node
            .Catalogue.EntriesAsync(cancel)
            .Where(entry => correction.Action == CorrectionAction.WithdrawPrior || MayHoldPicks(entry.Report))
            .Select(entry => entry.Report.Object)
            .ToListAsync(cancel);

        bool MayHoldPicks(V1.TrackReport report) =>
            report.Damage.Length == 0
            && report.LastObserved?.ToEpoch() is { } last
            && !(last + Station.LargestClockOffset < correction.From);
    }

    private async Task<Track> TrackAsync(string name)
    {
        TrackerAnswer answer = await node.Catalogue.TrackAsync(name, cancel);
        RefuseIf(answer.Damage.Length == 0 ? null : $"the stored track of {name} is damaged; rebuild it first");
        return answer.Track with { Object = name };
    }

    private void Take(Track track, Correction correction, Corrector corrector)
    {
        bool exists = !track.Passes.IsEmpty || !track.Priors.IsEmpty || track.Horizon is not null;
        if (correction.Action == CorrectionAction.Manoeuvre && !exists)
        {
            return;
        }

        TrackEdit edit = corrector.Edit(track);
        RefuseIf(corrector.Refusal(track, edit));
        if (!edit.IsEmpty)
        {
            _record.Objects.Add(track.Object);
            _record.Observations += Math.Max(edit.Removed.Sightings.Length, edit.Added.Sightings.Length);
            _record.Priors += edit.Removed.Priors.Length;
            _moved.AddRange(edit.Moves ? [edit.Removed.For(correction.Target)] : []);
        }
    }

    /// <summary>Those that are held back or were rejected, and so are in no track.</summary>
    private async Task<long> CountRowsAsync(Correction correction)
    {
        if (correction.Action is not (CorrectionAction.Withdraw or CorrectionAction.Restore))
        {
            return 0;
        }

        // The findings follow behind, and must first have all that came before.
        await node.AskAsync<CoordinatorActor, V1.Standing>(
            new V1.StandingQuery { AfterCycle = turn.Mark.Sequence - 1 },
            cancel
        );
        V1.RowCount held = await node.AskAsync<RoutingStep, V1.RowCount>(_record.Correction, cancel);
        V1.RowCount rejected = await node.AskAsync<FindingsStep, V1.RowCount>(_record.Correction, cancel);
        return held.Rows + rejected.Rows + turn.UnroutedPicks;
    }

    private async Task<V1.TrackInputs> MoveAsync(Correction correction, Corrector corrector)
    {
        var moved = new TrackInputs
        {
            Sightings = [.. _moved.SelectMany(inputs => inputs.Sightings)],
            Priors = [.. _moved.SelectMany(inputs => inputs.Priors)],
            Burns = [.. _moved.SelectMany(inputs => inputs.Burns)],
        };
        Track target = await TrackAsync(correction.Target);
        TrackEdit edit = corrector.Receive(target, moved);
        RefuseIf(corrector.Refusal(target, edit));
        _record.Objects.AddRange(edit.IsEmpty ? [] : [target.Object]);
        return edit.Added.ToWire();
    }

    private async Task<string> WhyNothingAsync(Correction correction)
    {
        string[] stations = [.. turn.Stations.Select(station => station.Name)];
        if (correction.Station.Length > 0 && !stations.Contains(correction.Station))
        {
            return $"it picks nothing: {Names.UnknownStation(correction.Station, stations)}";
        }

        if (
            correction.Object.Length > 0
            && await TrackAsync(correction.Object) is { Passes: [], Priors: [], Horizon: null }
        )
        {
            return $"it picks nothing: there is no object \"{correction.Object}\"";
        }

        return correction.Action switch
        {
            CorrectionAction.Refit =>
                "it picks nothing that was fitted with another definition of its station; send the right one first",
            CorrectionAction.Restore => "it picks nothing that has been withdrawn or is held back",
            CorrectionAction.WithdrawPrior => "it picks no prior",
            CorrectionAction.Restart => "it would change nothing: the object has no observations before its restart",
            _ => "it picks nothing in the history that is kept",
        };
    }

    private sealed class RefusalException(string reason) : Exception(reason);
}
