namespace Fusion.Tracking;

/// <param name="Update">Null if the pass was not used.</param>
internal sealed record FilterStep(Pass Pass, Checkpoint After, PassUpdate? Update);

/// <summary>
/// One run of an object's filter over its passes in time order, with the life cycle that follows from them.
/// </summary>
internal sealed class FilterRun(
    TrackingModel model,
    Prior prior,
    IReadOnlyList<ImmutableArray<Sighting>> passes,
    Interventions interventions
)
{
    public IEnumerable<FilterStep> From(Checkpoint checkpoint)
    {
        for (int index = 0; index < passes.Count; index++)
        {
            ImmutableArray<Sighting> pass = passes[index];
            var (entered, events, _) = interventions.UpTo(pass[0].Time, checkpoint, model.For(pass));
            FilterStep step = Take(entered, index);
            if (model.Calibrates)
            {
                step = step with { After = step.After with { Ledger = BiasLedger.After(checkpoint.Ledger, step) } };
            }

            // After a pass that is set aside, the priors that were not taken are judged again.
            ImmutableArray<TrackEvent> said = events.RemoveAll(verdict =>
                step.Update is null && !(verdict.Time <= entered.Belief?.Epoch)
            );
            yield return step with
            {
                Pass = step.Pass with
                {
                    Before = checkpoint,
                    Status = step.After.Status,
                    Events = said.AddRange(step.Pass.Events),
                },
            };
            checkpoint = step.After;
        }
    }

    private static bool Measures(ImmutableArray<Sighting> pass) => PassMeasurements.RowsOf(pass).Count > 0;

    /// <summary>The step with its pass's test of the prediction, and what the monitor makes of that.</summary>
    /// <param name="plain">The update under process noise alone.</param>
    private static FilterStep Monitored(Checkpoint before, FilterStep step, Cause cause, PassUpdate? plain)
    {
        bool testsOrbit = before.Status is not (TrackStatus.Prior or TrackStatus.Tentative) && cause != Cause.Restart;
        if (!testsOrbit || before.Belief is not { Monitor: var earlier } || step.After.Status == TrackStatus.Decayed)
        {
            return step;
        }

        double pValue = (cause == Cause.Noise ? step.Update : plain)?.PValue ?? 0;
        InnovationMonitor monitor = cause switch
        {
            Cause.Noise => earlier.After(InnovationMonitor.SurpriseOf(step.Update!), step.Update!.LeadersConsistency),
            Cause.MisTag => earlier.After(InnovationMonitor.MostSurprise, plain?.LeadersConsistency),
            _ => earlier.After(InnovationMonitor.BurnSurprise, step.Update!.LeadersConsistency),
        };
        TrackEvent? change = monitor.ChangeSince(earlier, step.Pass.End);
        return step with
        {
            Pass = step.Pass with
            {
                PValue = pValue,
                Events = change is null ? step.Pass.Events : step.Pass.Events.Add(change),
            },
            After = step.After with { Belief = step.After.Belief! with { Monitor = monitor } },
        };
    }

    private FilterStep Take(Checkpoint before, int index)
    {
        ImmutableArray<Sighting> pass = passes[index];
        if (!Measures(pass))
        {
            return new(PassReport.SetAside(pass, SetAsideReason.NoSigma), before, null);
        }

        PassUpdate? plain =
            before.Belief is null || OrbitStart.IsOpen(before, pass)
                ? null
                : PassUpdate.Run(model, before.Belief, pass);
        if (plain is not null && ManoeuvreDetector.NeedsNoExplanation(plain))
        {
            return Monitored(before, Used(before, pass, new(Cause.Noise, plain, [])), Cause.Noise, plain);
        }

        int[] later =
        [
            .. Enumerable
                .Range(index + 1, passes.Count - index - 1)
                .Where(i => Measures(passes[i]))
                .Take(ManoeuvreDetector.Lookahead),
        ];
        PassHypothesis hypothesis = Explain(
            before,
            pass,
            plain,
            [.. later.Select(i => passes[i]).TakeWhile(next => !interventions.HasBurn(pass[^1].Time, next[0].Time))]
        );
        FilterStep step = hypothesis.Update is null ? SetAside(before, pass) : Used(before, pass, hypothesis);
        step = Monitored(before, step, hypothesis.Cause, plain);

        // A pass that can start no orbit stays so, whatever follows it.
        int lookahead =
            before.Belief is null && hypothesis.Update is null ? 0
            : later.Length == ManoeuvreDetector.Lookahead ? later[^1] - index
            : passes.Count - index;
        return step with { Pass = step.Pass with { Lookahead = lookahead } };
    }

    /// <summary>Every cause is tried on a few points of a dense pass, and only the likeliest on them all.</summary>
    private PassHypothesis Explain(
        Checkpoint before,
        ImmutableArray<Sighting> pass,
        PassUpdate? plain,
        ImmutableArray<Sighting>[] later
    )
    {
        later = [.. later.Select(DensePass.Thinned)];
        if (plain is not null && DensePass.IsDense(pass))
        {
            ImmutableArray<Sighting> few = DensePass.Thinned(pass);
            PassHypothesis likeliest = new ManoeuvreDetector(model, prior, before, few, later).Decide(
                PassUpdate.Run(model, before.Belief!, few)
            );
            if (likeliest.Update is null)
            {
                return likeliest;
            }

            // A burn accounts for the misfit. Anything else leaves the sensor's systematic errors to blame.
            ImmutableArray<Sighting> weighed = likeliest.Cause == Cause.Manoeuvre ? pass : DensePass.Loosened(pass);
            if (
                likeliest.Cause != Cause.Restart
                && PassUpdate.Run(model, before.Belief!, weighed, likeliest.Update.Impulse) is { } whole
            )
            {
                return likeliest with { Update = whole };
            }
        }

        return new ManoeuvreDetector(model, prior, before, pass, later).Decide(plain);
    }

    private FilterStep Used(Checkpoint before, ImmutableArray<Sighting> pass, PassHypothesis hypothesis)
    {
        PassUpdate update = hypothesis.Update!;
        BurnEstimate? burn = BurnBefore(before, hypothesis);
        if (hypothesis.Cause == Cause.Manoeuvre && BurnThreshold.CouldBeNatural(burn!, update))
        {
            hypothesis = hypothesis with { Cause = Cause.Unsteadiness };
            burn = null;
        }

        Belief after = SteadyThrust.Judge(update, model.Forces.Atmosphere);
        if (burn is not null && !after.IsThrusting)
        {
            after = SteadyThrust.AfterBurn(after, burn.Size, after.Epoch - update.Start.Epoch);
        }

        TrackEvent?[] doings =
        [
            burn?.ToEvent(after.Epoch, confirmed: hypothesis.IsConfirmed || hypothesis.Cause == Cause.Noise),
            hypothesis.Cause == Cause.Restart ? null : SteadyThrust.Change(before.Belief!, after),
        ];
        List<TrackEvent> events = [.. doings.OfType<TrackEvent>(), .. PassEvents.OfUsed(before, pass, hypothesis)];
        TrackStatus status =
            hypothesis.Cause == Cause.Restart && events.Count == 0 ? TrackStatus.Tentative
            : burn is not null || after.IsThrusting ? TrackStatus.Manoeuvring
            : TrackStatus.Tracking;

        // What an engine did is no evidence of density.
        bool measuresDrag = model.ReportsDrag && status != TrackStatus.Manoeuvring;

        // Unsteady drag is what an arc measures, so the arc goes on through it.
        DragArc? openArc = hypothesis.Cause is Cause.Noise or Cause.Unsteadiness ? before.Arc : null;
        var (arc, evidence) = measuresDrag ? DragArc.Advance(openArc, update) : default;
        Pass report = PassReport.Used(pass, hypothesis) with { Events = [.. events], Drag = evidence };
        Anchors? standing = hypothesis.Cause == Cause.Noise ? before.Anchors : null;
        Anchors? anchors = status == TrackStatus.Tracking ? Anchors.After(standing, after) : null;
        return new(report, new(after.Map(PackedHypotheses.Trimmed), status) { Arc = arc, Anchors = anchors }, update);
    }

    private BurnEstimate? BurnBefore(Checkpoint before, PassHypothesis hypothesis) =>
        hypothesis.Cause switch
        {
            Cause.Manoeuvre => before.Anchors?.Date(model.Filter, hypothesis)
                ?? BurnEstimate.Of(
                    OrbitChange.Across(hypothesis.Update!, hypothesis.LaterUpdates),
                    hypothesis.Update!.Impulse.Sigma
                ),
            Cause.Noise => before.Anchors?.Unnoticed(model.Filter, hypothesis.Update!),
            _ => null,
        };

    private FilterStep SetAside(Checkpoint before, ImmutableArray<Sighting> pass)
    {
        if (before.Belief is not { } belief)
        {
            return new(PassReport.SetAside(pass, SetAsideReason.NoOrbit), before, null);
        }

        Epoch end = pass[^1].Time;
        Belief predicted = Forecast.Of(belief, model.For(pass), end).PreparedFor(pass);
        if (predicted.Epoch != end)
        {
            return new(
                PassReport.SetAside(pass, SetAsideReason.Decayed),
                before with
                {
                    Status = TrackStatus.Decayed,
                },
                null
            );
        }

        Gaussian state = predicted.Merged();
        var measurements = new PassMeasurements(model.For(pass).ForcesFor(predicted), predicted, state, pass);
        double[]? residuals = measurements
            .Evaluate([state.Mean])
            ?[0].Select((value, i) => measurements.Difference(i, measurements.Values[i], value))
            .ToArray();
        Checkpoint after = before with
        {
            Misses = before.Misses + 1,
            Status = before.Misses + 1 >= PassEvents.MissesToLose ? TrackStatus.Lost : before.Status,
        };
        return new(
            PassReport.SetAside(pass, SetAsideReason.BadPass, residuals) with
            {
                Events = [.. PassEvents.OfSetAside(before, pass)],
            },
            after,
            null
        );
    }
}
