using Fusion.Clouds;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <param name="Catalogue">
/// As the trackers reported it. An orbit is unpacked only when a cloud needs it, so a feed with no cloud pays next to
/// nothing.
/// </param>
internal sealed record CloudStageState(WatchState Watch, ImmutableDictionary<string, V1.KnownOrbit> Catalogue);

/// <summary>
/// The first step at a mark: it opens clouds, and says what each is to be offered. <see cref="CloudRound"/> then takes
/// that round the clouds.
/// </summary>
internal sealed class CloudStage(CloudModel model) : IStage<CloudStageState>
{
    public const string Topic = "clouds";

    private readonly BreakupLookout _lookout = new(model);
    private readonly KnownOrbits _known = new(model.Tracking);

    public string Name => Topic;

    public CloudStageState Initial { get; } = new(new(), []);

    public static TrackEvent EventOf(CloudOrigin origin) =>
        origin switch
        {
            { Detected: false } => new(
                origin.Time,
                origin.Kind == CloudKind.Breakup ? "breakup" : "deployment",
                null,
                null,
                null,
                "by an operator's notice"
            ),
            { Kind: CloudKind.Deployment } => new(
                origin.Time,
                "deployment",
                null,
                origin.Time,
                null,
                "untagged objects fly with it, too close to its plane to have come of an explosion"
            ),
            _ => new(
                origin.Time,
                "breakup",
                origin.Time - 3 * CloudOrigin.TimeSigma,
                origin.Time + 3 * CloudOrigin.TimeSigma,
                null,
                "untagged returns crowd around its orbit, and lead back to it at this time"
            ),
        };

    public (CloudStageState State, V1.StageOutput Output) Advance(CloudStageState state, V1.StageInput input)
    {
        WatchState before = state.Watch;
        long cycle = input.Mark.Sequence;
        state = state with { Catalogue = _known.Take(state.Catalogue, input.Reports) };
        if (
            input.Untagged is not { Sightings_.Count: > 0 }
            && input.Notices.Count == 0
            && before.Pending.IsEmpty
            && before.Held.IsEmpty
        )
        {
            return (state, new() { Untagged = input.Untagged });
        }

        WatchStep step = _lookout.Step(
            before,
            input.Mark.Time?.ToEpoch(),
            input.Mark.Flush,
            input.Notices.Select(CloudWire.ToNotice),
            input.Untagged.ToSightings(),
            _known
        );
        CloudOrigin[] opened = [.. step.State.Clouds.Skip(before.Clouds.Length)];
        CloudOrigin[] asked =
        [
            .. step.State.Clouds.Where(cloud =>
                opened.Contains(cloud) || step.Offered.Any(s => s.Time - cloud.Time is > 0 and < CloudOrigin.Life)
            ),
        ];
        var output = new V1.StageOutput
        {
            Untagged = (asked.Length > 0 ? step.Passed : step.Passed.AddRange(step.Offered).Sort()).ToWire(),
            CloudBatches =
            {
                asked.Select(
                    (cloud, i) =>
                        new V1.CloudBatch
                        {
                            Origin = cloud.ToWire(),
                            Cycle = cycle,
                            Rivals = { asked.Skip(i + 1).Select(CloudWire.ToWire) },
                            Untagged = i == 0 ? step.Offered.ToWire() : null,
                        }
                ),
            },
            Events =
            {
                opened.Select(cloud => new V1.ObjectEvent { Object = cloud.Parent, Event = EventOf(cloud).ToWire() }),
            },
            Rejections =
            {
                step.Refused.Select(r =>
                    new Rejection(r.Notice.Origin, r.Reason, $"{r.Notice.Parent}@{r.Notice.Time}")
                    {
                        IsObservation = false,
                    }.ToWire()
                ),
            },
        };
        return (state with { Watch = step.State }, output);
    }

    public object Answer(CloudStageState state, V1.StageQuery query) => ToWire(state.Watch);

    public ByteString Save(CloudStageState state) =>
        new V1.CloudWatch(ToWire(state.Watch)) { Catalogue = { state.Catalogue } }.ToByteString();

    public CloudStageState Load(ByteString saved)
    {
        V1.CloudWatch w = V1.CloudWatch.Parser.ParseFrom(saved);
        return new(
            new()
            {
                Clouds = [.. w.Clouds.Select(CloudWire.ToOrigin)],
                Pending = [.. w.Pending.Select(CloudWire.ToNotice)],
                Held = w.Held.ToSightings(),
            },
            w.Catalogue.ToImmutableDictionary()
        );
    }

    private static V1.CloudWatch ToWire(WatchState watch) =>
        new()
        {
            Clouds = { watch.Clouds.Select(CloudWire.ToWire) },
            Pending = { watch.Pending.Select(CloudWire.ToWire) },
            Held = watch.Held.ToWire(),
        };

    /// <summary>
    /// The catalogue in hand, with rough orbits that are brought up to date only when they are asked for.
    /// </summary>
    private sealed class KnownOrbits(TrackingModel tracking) : IKnownOrbits
    {
        private readonly HashSet<string> _stale = [];
        private ImmutableDictionary<string, V1.KnownOrbit> _catalogue = [];
        private Neighbourhood _rough = new(tracking);

        public Belief? this[string name] => _catalogue.GetValueOrDefault(name)?.Belief.ToBelief().AgainstBackground();

        public Epoch Since(string name) => _catalogue[name].Since.ToEpoch();

        public ImmutableDictionary<string, V1.KnownOrbit> Take(
            ImmutableDictionary<string, V1.KnownOrbit> catalogue,
            IReadOnlyList<V1.TrackReport> reports
        )
        {
            if (!ReferenceEquals(catalogue, _catalogue))
            {
                _rough = new(tracking);
                _stale.UnionWith(catalogue.Keys);
            }

            _stale.UnionWith(reports.Select(report => report.Object));
            return _catalogue = catalogue
                .RemoveRange(reports.Where(report => !HasOrbit(report)).Select(report => report.Object))
                .SetItems(
                    reports
                        .Where(HasOrbit)
                        .Select(report =>
                            KeyValuePair.Create(
                                report.Object,
                                new V1.KnownOrbit
                                {
                                    Belief = report.Belief,
                                    Since = catalogue.GetValueOrDefault(report.Object)?.Since ?? report.Belief.Epoch,
                                }
                            )
                        )
                );

            static bool HasOrbit(V1.TrackReport report) =>
                report.Belief is not null && report.Status != V1.Status.Decayed;
        }

        public IEnumerable<(string Name, Belief Belief)> Near(Epoch time, Vector3d[] places, double reach)
        {
            foreach (string name in _stale)
            {
                _rough.Set(name, this[name]);
            }

            _stale.Clear();
            return _rough.Near(time, places, reach);
        }
    }
}
