using Fusion.Estimation;

namespace Fusion.Pipeline;

/// <summary>
/// Between a track and its stored form. Both ways are exact, so a recovered tracker goes on to the same bits.
/// </summary>
internal static class TrackWire
{
    public static V1.Sightings ToWire(this IEnumerable<Sighting> sightings)
    {
        var wire = new V1.Sightings();
        Dictionary<Station, int> places = [];
        foreach (Sighting sighting in sightings)
        {
            wire.Sightings_.Add(
                new V1.Sightings.Types.Sighting
                {
                    Observation = sighting.Observation.ToWire(),
                    Receiver = Place(sighting.Receiver),
                    Cycle = sighting.Cycle,
                }
            );
            if (sighting.Transmitter is { } transmitter)
            {
                wire.Sightings_[^1].Transmitter = Place(transmitter);
            }
        }

        return wire;

        int Place(Station station)
        {
            if (places.TryAdd(station, places.Count))
            {
                wire.Stations.Add(station.ToWire());
            }

            return places[station];
        }
    }

    public static ImmutableArray<Sighting> ToSightings(this V1.Sightings? wire)
    {
        Station[] stations = [.. wire?.Stations.Select(InputWire.ToStation) ?? []];
        return
        [
            .. wire?.Sightings_.Select(s => new Sighting(
                s.Observation.ToObservation(),
                stations[s.Receiver],
                s.HasTransmitter ? stations[s.Transmitter] : null
            )
            {
                Cycle = s.Cycle,
            })
                ?? [],
        ];
    }

    public static V1.Gaussian ToWire(this Gaussian gaussian) =>
        new() { Mean = { gaussian.Mean }, Root = { Triangle.Pack(gaussian.Root) } };

    public static Gaussian ToGaussian(this V1.Gaussian w) =>
        new([.. w.Mean], Triangle.Unpack(w.Root, symmetric: false));

    public static V1.Belief ToWire(this Belief b) =>
        new V1.Belief
        {
            Epoch = b.Epoch.ToWire(),
            Retrograde = b.Chart.Retrograde,
            Hypotheses =
            {
                b.Hypotheses.Select(h => new V1.Belief.Types.Hypothesis
                {
                    NoiseModel = h.Model,
                    Weight = h.Weight,
                    State = h.State.ToWire(),
                }),
            },
            Biases =
            {
                b.Biases.Select(key => new V1.Belief.Types.Bias
                {
                    Station = key.Station,
                    Quantity = (V1.Quantity)key.Quantity,
                }),
            },
            PrecisionM = b.Precision,
            Thrusting = b.IsThrusting,
            CoastedAt = b.CoastedAt?.ToWire(),
            Monitor =
                b.Monitor == default
                    ? null
                    : new()
                    {
                        Sum = b.Monitor.Sum,
                        Excess = b.Monitor.Excess,
                        Raised = b.Monitor.IsRaised,
                    },
            SetErrors = b.SetErrors is var (typical, factors, freedoms)
                ? new()
                {
                    TypicalM = { typical },
                    Factors = { factors },
                    Freedoms = { freedoms },
                }
                : null,
        }.Set(b.LogScale, (w, x) => w.LogDensityScale = x);

    public static Belief ToBelief(this V1.Belief w) =>
        new(
            w.Epoch.ToEpoch(),
            new(w.Retrograde),
            [.. w.Hypotheses.Select(h => new Hypothesis(h.NoiseModel, h.Weight, h.State.ToGaussian()))],
            [.. w.Biases.Select(key => new BiasKey(key.Station, (Quantity)key.Quantity))],
            w.PrecisionM
        )
        {
            LogScale = w.HasLogDensityScale ? w.LogDensityScale : null,
            IsThrusting = w.Thrusting,
            CoastedAt = w.CoastedAt?.ToEpoch(),
            Monitor = w.Monitor is { } monitor ? new(monitor.Sum, monitor.Excess, monitor.Raised) : default,
            SetErrors = w.SetErrors is { } errors
                ? new([.. errors.TypicalM], [.. errors.Factors], [.. errors.Freedoms])
                : null,
        };

    public static V1.TrackEvent ToWire(this TrackEvent e) =>
        new V1.TrackEvent
        {
            Time = e.Time.ToWire(),
            Kind = e.Kind,
            From = e.From?.ToWire(),
            To = e.To?.ToWire(),
            Detail = e.Detail,
        }.Set(e.Value, (w, x) => w.Value = x);

    public static TrackEvent ToEvent(this V1.TrackEvent w) =>
        new(w.Time.ToEpoch(), w.Kind, w.From?.ToEpoch(), w.To?.ToEpoch(), w.HasValue ? w.Value : null, w.Detail);

    public static V1.OrbitEstimate ToWire(this OrbitEstimate o) =>
        new()
        {
            State = o.State.ToWire(),
            CovarianceSi = { o.Covariance },
            Status = (V1.Status)o.Status,
            BallisticM2Kg = o.Ballistic,
            BallisticSigmaM2Kg = o.BallisticSigma,
            SrpM2Kg = o.Srp,
            SrpSigmaM2Kg = o.SrpSigma,
        };

    public static OrbitEstimate ToEstimate(this V1.OrbitEstimate w) =>
        new(w.State.ToState(), [.. w.CovarianceSi], (TrackStatus)w.Status)
        {
            Ballistic = w.BallisticM2Kg,
            BallisticSigma = w.BallisticSigmaM2Kg,
            Srp = w.SrpM2Kg,
            SrpSigma = w.SrpSigmaM2Kg,
        };

    public static V1.Track ToWire(this Track t) =>
        new()
        {
            Object = t.Object,
            Prior = t.Prior?.ToWire(),
            Sightings = t.Passes.SelectMany(pass => pass.Sightings).ToWire(),
            Passes = { t.Passes.Select(ToWire) },
            Head = ToWire(t.Head),
            Horizon = t.Horizon?.ToWire(),
            ForgottenUsed = t.Forgotten.Used,
            ForgottenSetAside = t.Forgotten.SetAside,
            Priors = { t.Priors is [var only] && only == t.Prior ? [] : t.Priors.Select(InputWire.ToWire) },
            Burns = { t.Burns.Select(CorrectionWire.ToWire) },
            Edits = { t.Edits.Select(CorrectionWire.ToWire) },
            AfterPasses = t.AfterPasses?.ToWire(),
            LaterEvents = { t.LaterEvents.Select(ToWire) },
            BrokeUp = t.BrokeUp?.ToWire(),
        };

    public static Track ToTrack(this V1.Track w)
    {
        ImmutableArray<Sighting> sightings = w.Sightings.ToSightings();
        int taken = 0;
        Prior? prior = w.Prior?.ToPrior();
        return new(w.Object)
        {
            Prior = prior,
            Priors = w.Priors.Count == 0 && prior is not null ? [prior] : [.. w.Priors.Select(InputWire.ToPrior)],
            Burns = [.. w.Burns.Select(CorrectionWire.ToBurn)],
            Edits = [.. w.Edits.Select(CorrectionWire.ToEdit)],
            AfterPasses = w.AfterPasses?.ToCheckpoint(),
            LaterEvents = [.. w.LaterEvents.Select(ToEvent)],
            BrokeUp = w.BrokeUp?.ToEpoch(),
            Passes = [.. w.Passes.Select(pass => ToPass(pass, sightings[taken..(taken += pass.Sightings)]))],
            Head = ToCheckpoint(w.Head),
            Horizon = w.Horizon?.ToEpoch(),
            Forgotten = (w.ForgottenUsed, w.ForgottenSetAside),
        };
    }

    public static V1.Checkpoint ToWire(this Checkpoint c) =>
        new()
        {
            Belief = c.Belief?.ToWire(),
            Status = (V1.Status)c.Status,
            Misses = c.Misses,
            Arc = c.Arc?.ToWire(),
            Anchors = c.Anchors is var (older, newer, calmAt)
                ? new()
                {
                    Older = older?.ToWire(),
                    Newer = newer.ToWire(),
                    CalmAt = calmAt.ToWire(),
                }
                : null,
            Ledger = c.Ledger?.ToWire(),
        };

    public static Checkpoint ToCheckpoint(this V1.Checkpoint w) =>
        new Checkpoint(w.Belief?.ToBelief(), (TrackStatus)w.Status, w.Misses)
        {
            Arc = w.Arc?.ToArc(),
            Anchors = w.Anchors is { } anchors
                ? new(anchors.Older?.ToBelief(), anchors.Newer.ToBelief(), anchors.CalmAt.ToEpoch())
                : null,
            Ledger = w.Ledger?.ToLedger(),
        }.Packed();

    private static V1.Pass ToWire(Pass p) =>
        new V1.Pass
        {
            Sightings = p.Sightings.Length,
            Residuals =
            {
                p.Residuals.Select(r => new V1.Pass.Types.Residual
                {
                    Index = r.Index,
                    Quantity = (V1.Quantity)r.Quantity,
                    ValueSi = r.Value,
                    SigmaSi = r.Sigma,
                    Reason = (int)r.Reason,
                }),
            },
            Status = (V1.Status)p.Status,
            SigmasM = { p.Sigmas.X, p.Sigmas.Y, p.Sigmas.Z },
            Consistency = p.Consistency,
            Events = { p.Events.Select(ToWire) },
            Lookahead = p.Lookahead,
            SmallestBurnMS = p.SmallestBurn,
            Drag = p.Drag?.ToWire(),
            Evidence = p.Evidence?.ToWire(),
            Before = p.Before is null ? null : ToWire(p.Before),
        }.Set(p.PValue, (w, x) => w.PValue = x);

    private static Pass ToPass(V1.Pass w, ImmutableArray<Sighting> sightings) =>
        new(sightings)
        {
            Residuals =
            [
                .. w.Residuals.Select(r => new Residual(
                    r.Index,
                    (Quantity)r.Quantity,
                    r.ValueSi,
                    r.SigmaSi,
                    (SetAsideReason)r.Reason
                )),
            ],
            Status = (TrackStatus)w.Status,
            Sigmas = new(w.SigmasM[0], w.SigmasM[1], w.SigmasM[2]),
            Consistency = w.Consistency,
            Events = [.. w.Events.Select(ToEvent)],
            Lookahead = w.Lookahead,
            PValue = w.HasPValue ? w.PValue : null,
            SmallestBurn = w.SmallestBurnMS,
            Drag = w.Drag?.ToEvidence(),
            Evidence = w.Evidence?.ToEvidence(),
            Before = w.Before is null ? null : ToCheckpoint(w.Before),
        };
}
