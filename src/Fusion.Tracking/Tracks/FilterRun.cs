using static System.FormattableString;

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
    /// <summary>An object is lost after this many passes in a row that fit no orbit of its own.</summary>
    private const int MissesToLose = 3;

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

    private static bool Measures(ImmutableArray<Sighting> pass) => PassMeasurements.RowsOf(pass).Any();

    private IEnumerable<TrackEvent> ThrustEvents(Belief? before, Belief after)
    {
        if (before is null)
        {
            yield break;
        }

        bool wasThrusting = before.Thrust(model.Forces.Atmosphere) is not null;
        Vector3d? thrust = after.Thrust(model.Forces.Atmosphere);
        if (!wasThrusting && thrust is var (radial, along, cross))
        {
            double deltaV = thrust.Value.Length * Math.Abs(after.Epoch - before.Epoch);
            string components = Invariant($"{radial:G2} radial, {along:G2} along-track, {cross:G2} cross-track");
            string detail = $"continuous thrust, begun by this span: {components} m/s²";
            yield return new(after.Epoch, TrackEvent.Manoeuvre, before.Epoch, after.Epoch, deltaV, detail);
        }
        else if (wasThrusting && thrust is null)
        {
            yield return new(after.Epoch, TrackEvent.ThrustEnd, before.Epoch, after.Epoch);
        }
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
        if (plain is not null && ManoeuvreDetector.IsOrdinary(plain))
        {
            return Used(before, pass, new(Cause.Noise, plain, []));
        }

        int[] later =
        [
            .. Enumerable
                .Range(index + 1, passes.Count - index - 1)
                .Where(i => Measures(passes[i]))
                .Take(ManoeuvreDetector.Lookahead),
        ];
        PassHypothesis hypothesis = new ManoeuvreDetector(
            model,
            prior,
            before,
            pass,
            [.. later.Select(i => passes[i]).TakeWhile(next => !interventions.HasBurn(pass[^1].Time, next[0].Time))]
        ).Decide(plain);
        FilterStep step = hypothesis.Update is null ? SetAside(before, pass) : Used(before, pass, hypothesis);

        // A pass that can start no orbit stays so, whatever follows it.
        int lookahead =
            before.Belief is null && hypothesis.Update is null ? 0
            : later.Length == ManoeuvreDetector.Lookahead ? later[^1] - index
            : passes.Count - index;
        return step with { Pass = step.Pass with { Lookahead = lookahead } };
    }

    private FilterStep Used(Checkpoint before, ImmutableArray<Sighting> pass, PassHypothesis hypothesis)
    {
        PassUpdate update = hypothesis.Update!;
        Belief after = update.Posterior;
        List<TrackEvent> events = [.. CauseEvents(before, hypothesis)];
        bool confirms = before.Status == TrackStatus.Tentative && hypothesis.Cause != Cause.Restart;
        if (confirms && pass[^1].Observation.Orbit is null)
        {
            const string detail = "started from its own observations, and confirmed by a later pass";
            events.Add(new(after.Epoch, TrackEvent.NewObject, before.Belief!.Epoch, after.Epoch, Detail: detail));
        }

        TrackStatus status = StatusAfter(hypothesis, reacquired: events.Count > 0);

        // What an engine did is no evidence of density.
        bool measuresDrag = model.ReportsDrag && status != TrackStatus.Manoeuvring;
        DragArc? openArc = hypothesis.Cause == Cause.Noise ? before.Arc : null;
        var (arc, evidence) = measuresDrag ? DragArc.Advance(openArc, update) : default;
        Pass report = PassReport.Used(pass, hypothesis) with { Events = [.. events], Drag = evidence };
        return new(report, new(after, status) { Arc = arc }, update);
    }

    private TrackStatus StatusAfter(PassHypothesis hypothesis, bool reacquired)
    {
        if (hypothesis.Cause == Cause.Restart && !reacquired)
        {
            return TrackStatus.Tentative;
        }

        bool manoeuvres =
            hypothesis.Cause == Cause.Manoeuvre
            || hypothesis.Update!.Posterior.Thrust(model.Forces.Atmosphere) is not null;
        return manoeuvres ? TrackStatus.Manoeuvring : TrackStatus.Tracking;
    }

    private IEnumerable<TrackEvent> CauseEvents(Checkpoint before, PassHypothesis hypothesis)
    {
        PassUpdate update = hypothesis.Update!;
        Epoch end = update.Posterior.Epoch;
        switch (hypothesis.Cause)
        {
            case Cause.Manoeuvre:
                return [BurnEstimate.Of(update, hypothesis.LaterUpdates).ToEvent(end, hypothesis.IsConfirmed)];
            case Cause.WrongPrior:
                string widening = Invariant($"{update.Impulse.Sigma:G2} m/s");
                return
                [
                    new(
                        end,
                        TrackEvent.PriorWidened,
                        Detail: $"the prior was too sure of itself, and was widened by {widening}"
                    ),
                ];
            case Cause.Restart when before.Belief is not null && before.Status != TrackStatus.Tentative:
                const string why =
                    "the passes agree with one another but not with the old orbit, so it was started anew";
                return [new(end, TrackEvent.Reacquired, before.Belief.Epoch, end, Detail: why)];
            case Cause.Restart:
                return [];
            default:
                return ThrustEvents(before.Belief, update.Posterior);
        }
    }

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
        List<TrackEvent> events =
        [
            new(
                end,
                TrackEvent.BadPass,
                pass[0].Time,
                end,
                Detail: $"the pass from {pass[0].Receiver.Name} fits no orbit of this object"
            ),
        ];
        if (before.Misses + 1 == MissesToLose)
        {
            events.Add(
                new(end, TrackEvent.Lost, belief.Epoch, end, Detail: $"{MissesToLose} passes in a row were set aside")
            );
        }

        Checkpoint after = before with
        {
            Misses = before.Misses + 1,
            Status = before.Misses + 1 >= MissesToLose ? TrackStatus.Lost : before.Status,
        };
        return new(
            PassReport.SetAside(pass, SetAsideReason.BadPass, residuals) with
            {
                Events = [.. events],
            },
            after,
            null
        );
    }
}
