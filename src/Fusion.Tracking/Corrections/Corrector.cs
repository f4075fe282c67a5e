namespace Fusion.Tracking;

/// <summary>
/// Works out what a correction takes out of one track and puts into it. <see cref="Tracker.Apply"/> then gives the
/// orbit that those inputs would have given from the start.
/// </summary>
/// <param name="number">The correction's place among all that were made, from 1.</param>
/// <param name="stations">As they are now defined.</param>
internal sealed class Corrector(Correction correction, long number, IReadOnlyDictionary<string, Station> stations)
{
    private bool Moves => correction.Action is CorrectionAction.Retag or CorrectionAction.Merge;

    /// <summary>The edit of a track that the correction picks from. Its passes must be in memory.</summary>
    public TrackEdit Edit(Track track) =>
        correction.Action switch
        {
            CorrectionAction.Withdraw or CorrectionAction.Retag => Removing(new() { Sightings = [.. Picked(track)] }),
            CorrectionAction.Restore => Adding(new() { Sightings = [.. Restorable(track)] }),
            CorrectionAction.Merge or CorrectionAction.Remove => Removing(Everything(track)),
            CorrectionAction.Refit => Refit(track),
            CorrectionAction.Restart => Restart(track),
            CorrectionAction.WithdrawPrior => Removing(new() { Priors = [.. track.Priors.Where(correction.Picks)] }),
            CorrectionAction.Manoeuvre => Manoeuvre(track),
            _ => Undo(track),
        };

    /// <summary>The edit of a retag's or a merge's target. It leaves out what the target has already.</summary>
    public TrackEdit Receive(Track target, TrackInputs moved)
    {
        SortedSet<Sighting> held = [.. Sightings(target)];
        return Adding(
            moved with
            {
                Sightings = [.. moved.Sightings.Where(held.Add)],
                Priors = moved.Priors.RemoveAll(prior =>
                    target.Priors.Any(own => own.State?.Epoch == prior.State?.Epoch)
                ),
                Burns = moved.Burns.RemoveRange(target.Burns),
            }
        );
    }

    /// <summary>Why an edit cannot be made, or null.</summary>
    public string? Refusal(Track track, TrackEdit edit) =>
        (correction.Action == CorrectionAction.Undo ? UndoRefusal(track, edit) : null)
        ?? (
            ReachesPast(track, edit)
                ? $"it reaches past the kept history of {track.Object}, which begins at {track.Horizon}"
                : null
        );

    private static IEnumerable<Sighting> Sightings(Track track) => track.Passes.SelectMany(pass => pass.Sightings);

    private static TrackInputs Everything(Track track) =>
        new()
        {
            Sightings = [.. Sightings(track)],
            Priors = track.Priors,
            Burns = track.Burns,
            Past = track.Past,
        };

    private TrackEdit Removing(TrackInputs inputs) => new(number, inputs, TrackInputs.None) { Moves = Moves };

    private TrackEdit Adding(TrackInputs inputs) => new(number, TrackInputs.None, inputs) { Moves = Moves };

    private IEnumerable<Sighting> Picked(Track track) =>
        Sightings(track).Where(seen => correction.Picks(seen.Observation));

    /// <summary>What a retag or a merge took out is another object's now, and only an undo brings it back.</summary>
    private IEnumerable<Sighting> Restorable(Track track)
    {
        SortedSet<Sighting> withdrawn = TrackEdit.Withdrawn(track.Edits);
        withdrawn.ExceptWith(Sightings(track));
        return withdrawn.Where(seen => correction.Picks(seen.Observation) && !LastTaker(seen).Moves);

        TrackEdit LastTaker(Sighting seen) => track.Edits.Last(edit => edit.Removed.Sightings.Contains(seen));
    }

    private TrackEdit Refit(Track track)
    {
        Sighting[] stale = [.. Picked(track).Where(seen => Redefined(seen) != seen)];
        return new(number, new() { Sightings = [.. stale] }, new() { Sightings = [.. stale.Select(Redefined)] });
    }

    private Sighting Redefined(Sighting seen)
    {
        Station receiver = stations.GetValueOrDefault(seen.Receiver.Name, seen.Receiver);
        Station? transmitter = seen.Transmitter is { } known ? stations.GetValueOrDefault(known.Name, known) : null;
        return new(seen.Observation, receiver, transmitter) { Cycle = seen.Cycle };
    }

    /// <summary>
    /// The object keeps its newest prior, and its observations from the time given. With no time it keeps those since
    /// that prior, if the prior came after the first of them; and otherwise none.
    /// </summary>
    private TrackEdit Restart(Track track)
    {
        Epoch? newest = track.Priors.Max(prior => prior.State?.Epoch);
        Prior? kept = track.Priors.IsEmpty ? null : track.Priors.Aggregate((known, later) => known.Merge(later));
        if (correction.Target == Correction.FromNothing)
        {
            kept = kept is null ? null : kept with { State = null, Covariance = [] };
            newest = null;
        }

        Epoch? since = correction.From ?? (newest > track.Passes.FirstOrDefault()?.Start ? newest : null);
        TrackInputs dropped = Everything(track) with
        {
            Sightings = [.. Sightings(track).Where(seen => !(seen.Time >= since))],
            Burns = [],
        };
        bool keepsItsPriors = track.Priors.Length <= 1 && kept == track.Priors.FirstOrDefault();
        return keepsItsPriors
            ? Removing(dropped with { Priors = [] })
            : new(number, dropped, new() { Priors = [kept!] });
    }

    /// <summary>It takes the place of a burn at the same time.</summary>
    private TrackEdit Manoeuvre(Track track) =>
        new(
            number,
            new() { Burns = [.. track.Burns.Where(burn => burn.Time == correction.From)] },
            new() { Burns = [correction.Burn] }
        );

    private TrackEdit Undo(Track track) =>
        track.Edits.FirstOrDefault(edit => edit.Number == correction.Undone) is { } undone
            ? new(number, undone.Added, undone.Removed) { Moves = undone.Moves }
            : Removing(TrackInputs.None);

    private string? UndoRefusal(Track track, TrackEdit undoing)
    {
        if (undoing.IsEmpty)
        {
            return $"correction {correction.Undone} lies past the kept history of {track.Object}";
        }

        // A refit leaves the same measurements, so only the stations tell whose they are.
        HashSet<Sighting> held = [.. Sightings(track)];
        SortedSet<Sighting> staying = [.. held.Except(undoing.Removed.Sightings)];
        bool isAsLeft =
            undoing.Removed.Sightings.All(seen => held.Contains(seen) || seen.Time < track.Horizon)
            && !undoing.Added.Sightings.Any(staying.Contains)
            && undoing.Removed.Priors.All(prior => track.Priors.Any(own => PriorSchedule.SameOrbit(own, prior)))
            && undoing.Removed.Burns.All(track.Burns.Contains);
        return isAsLeft
            ? null
            : $"what correction {correction.Undone} did to {track.Object} has been changed since; "
                + "undo the later change first";
    }

    private bool ReachesPast(Track track, TrackEdit edit)
    {
        if (edit.Added.Past is { } restored)
        {
            return track.Horizon is not null || track.Passes.FirstOrDefault()?.Start < restored.Horizon;
        }

        if (track.Horizon is not { } horizon || edit.Removed.Past is not null)
        {
            return false;
        }

        bool picksBySpan =
            correction.Action is CorrectionAction.Withdraw or CorrectionAction.Retag or CorrectionAction.Refit
            && track.Object != correction.Target;
        bool spanIsOpen = correction.From is { } from ? from < horizon : !correction.NamesPasses;
        bool isMeant = !edit.IsEmpty || correction.Object == track.Object;
        IEnumerable<Prior> priors = edit.Removed.Priors.Concat(edit.Added.Priors);
        return (picksBySpan && spanIsOpen && isMeant)
            || edit.Removed.Earliest < horizon
            || edit.Added.Earliest < horizon
            || (correction.Action != CorrectionAction.Merge && priors.Any(prior => !(prior.State?.Epoch >= horizon)));
    }
}
