using static System.FormattableString;

namespace Fusion.Tracking;

/// <param name="Update">Null if the pass was not used.</param>
internal sealed record FilterStep(Pass Pass, Checkpoint After, PassUpdate? Update);

/// <summary>
/// One run of an object's filter over its passes in time order, with the life cycle that follows from them.
/// </summary>
internal sealed class FilterRun(TrackingModel model, Prior prior, IReadOnlyList<ImmutableArray<Sighting>> passes)
{
    /// <summary>An object is lost after this many passes in a row that fit no orbit of its own.</summary>
    private const int MissesToLose = 3;

    public IEnumerable<FilterStep> From(Checkpoint checkpoint)
    {
        for (int index = 0; index < passes.Count; index++)
        {
            FilterStep step = Take(checkpoint, index);
            yield return step with
            {
                Pass = step.Pass with { Before = checkpoint, Status = step.After.Status },
            };
            checkpoint = step.After;
        }
    }

    private static bool Measures(ImmutableArray<Sighting> pass) => PassMeasurements.RowsOf(pass).Any();

    private IEnumerable<TrackEvent> ThrustEvents(Belief? before, Belief after)
    {
        if (
            before is not null
            && (before.Thrust(model.Forces.Atmosphere), after.Thrust(model.Forces.Atmosphere)) is (null, { } thrust)
        )
        {
            yield return new(
                after.Epoch,
                TrackEvent.Manoeuvre,
                before.Epoch,
                after.Epoch,
                thrust.Length * Math.Abs(after.Epoch - before.Epoch),
                Invariant(
                    $"continuous thrust, begun by this span: {thrust.X:G2} radial, {thrust.Y:G2} along-track, {thrust.Z:G2} cross-track m/s²"
                )
            );
        }
        else if (before?.Thrust(model.Forces.Atmosphere) is not null && after.Thrust(model.Forces.Atmosphere) is null)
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

        PassUpdate? plain = before.Belief is null ? null : PassUpdate.Run(model, before.Belief, pass);
        if (plain is not null && Inquest.IsOrdinary(plain))
        {
            return Used(before, pass, new(Cause.Noise, plain, []));
        }

        int[] later =
        [
            .. Enumerable
                .Range(index + 1, passes.Count - index - 1)
                .Where(i => Measures(passes[i]))
                .Take(Inquest.Lookahead),
        ];
        Ruling ruling = new Inquest(model, prior, before, pass, [.. later.Select(i => passes[i])]).Decide(plain);
        FilterStep step = ruling.Update is null ? SetAside(before, pass) : Used(before, pass, ruling);

        // A pass that can start no orbit stays so, whatever follows it.
        int lookahead =
            before.Belief is null && ruling.Update is null ? 0
            : later.Length == Inquest.Lookahead ? later[^1] - index
            : passes.Count - index;
        return step with { Pass = step.Pass with { Lookahead = lookahead } };
    }

    private FilterStep Used(Checkpoint before, ImmutableArray<Sighting> pass, Ruling ruling)
    {
        PassUpdate update = ruling.Update!;
        Belief after = update.Posterior;
        List<TrackEvent> events = ruling.Cause switch
        {
            Cause.Manoeuvre =>
            [
                BurnEstimate
                    .Of(update, ruling.Later)
                    .ToEvent(after.Epoch, confirmed: ruling.Later.Count + ruling.Shocks > 0),
            ],
            Cause.WrongPrior =>
            [
                new(
                    after.Epoch,
                    TrackEvent.PriorWidened,
                    Detail: Invariant(
                        $"the prior was too sure of itself, and was widened by {update.Shock.Sigma:G2} m/s"
                    )
                ),
            ],
            Cause.Restart when before.Belief is not null && before.Status != TrackStatus.Tentative =>
            [
                new(
                    after.Epoch,
                    TrackEvent.Reacquired,
                    before.Belief.Epoch,
                    after.Epoch,
                    Detail: "the passes agree with one another but not with the old orbit, so it was started anew"
                ),
            ],
            Cause.Restart => [],
            _ => [.. ThrustEvents(before.Belief, after)],
        };
        if (
            before.Status == TrackStatus.Tentative
            && ruling.Cause != Cause.Restart
            && pass[^1].Observation.Orbit is null
        )
        {
            events.Add(
                new(
                    after.Epoch,
                    TrackEvent.NewObject,
                    before.Belief!.Epoch,
                    after.Epoch,
                    Detail: "started from its own observations, and confirmed by a later pass"
                )
            );
        }

        TrackStatus status =
            ruling.Cause == Cause.Restart && events.Count == 0 ? TrackStatus.Tentative
            : ruling.Cause == Cause.Manoeuvre || after.Thrust(model.Forces.Atmosphere) is not null
                ? TrackStatus.Manoeuvring
            : TrackStatus.Tracking;

        // What an engine did is no evidence of air.
        var (arc, evidence) =
            !model.ReportsDrag || status == TrackStatus.Manoeuvring
                ? default
                : DragArc.Advance(ruling.Cause == Cause.Noise ? before.Arc : null, update);
        return new(
            PassReport.Used(pass, update) with
            {
                Events = [.. events],
                Drag = evidence,
            },
            new(after, status) { Arc = arc },
            update
        );
    }

    private FilterStep SetAside(Checkpoint before, ImmutableArray<Sighting> pass)
    {
        if (before.Belief is not { } belief)
        {
            return new(PassReport.SetAside(pass, SetAsideReason.NoOrbit), before, null);
        }

        Epoch end = pass[^1].Time;
        Belief predicted = Forecast.Of(belief, model.For(pass), end).Expecting(pass);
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
