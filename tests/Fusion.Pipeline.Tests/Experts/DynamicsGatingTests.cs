using Akka.Actor;
using Fusion.Astrodynamics;
using Fusion.Characterization;
using Fusion.Estimation;
using Fusion.Simulation;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>A tracker's actor feeds a gating actor, cycle by cycle, as the experts' step has them do.</summary>
public sealed class DynamicsGatingTests : EntityKit
{
    private static readonly SmallWorld World = new(1);
    private static readonly List<Observation> Quiet = World.Passes(24);

    private readonly NodeContext _node;
    private readonly IActorRef _tracker;
    private IActorRef _gate;
    private long _offset;
    private long _cycle;

    public DynamicsGatingTests()
    {
        _node = NewNode();
        _tracker = Start("tracker", _node.TrackerEntity, _node);
        _gate = Start("gate", new GateEntity(_node), _node);
    }

    /// <summary>The first is the truth of the paper's experiments 4 and 5, and the second a rival of it.</summary>
    [Theory]
    [InlineData(0, 100, 0, "along-track, 100 m/s")]
    [InlineData(0, 10, 0, "along-track, 10 m/s")]
    public void In_the_papers_night_the_gate_names_the_direction_and_size_of_the_burn(
        double radial,
        double along,
        double cross,
        string expert
    )
    {
        var night = new ObservingNight(184, 60, Filter.Extended);
        Epoch time = night.Times[91];
        Sighting[] angles = night.Angles(new(time, new(radial, along, cross)));
        V1.ActivityVerdict[] verdicts =
        [
            .. angles
                .Chunk(60)
                .Select(hour => Cycle(night.Prior(), angles[0].Receiver, hour.Select(seen => seen.Observation)))
                .SelectMany(modes => modes?.Activity ?? []),
        ];

        Assert.All(verdicts.Where(v => v.Time.ToEpoch() < time), v => Assert.Equal(Activity.Coasting, v.Activity));
        V1.ActivityVerdict burn = verdicts.First(verdict => verdict.Activity != Activity.Coasting);
        Assert.Equal((Activity.Manoeuvring, expert), (burn.Activity, burn.Expert));
        Assert.InRange(burn.ActivityProbability, 0.99, 1);
    }

    [Theory]
    [InlineData(1, 0, 0, "radial, 1 m/s")]
    [InlineData(0, 0, 10, "cross-track, 10 m/s")]
    [InlineData(0, -0.1, 0, "along-track, 0.1 m/s")]
    public void A_burn_between_two_radar_passes_is_named_as_soon_as_it_is_settled(
        double radial,
        double along,
        double cross,
        string expert
    )
    {
        State<Gcrf> prior = World.Priors[0].State!.Value;
        State<Gcrf> state = Flight
            .Propagate(
                TrackingModel.Default.Forces,
                prior.Epoch,
                new(prior.Position, prior.Velocity),
                prior.Epoch + 17_000
            )!
            .Value;
        Vector3d deltaV = Rotation.OrbitFrame(state.Position, state.Velocity).Undo(new(radial, along, cross));
        IEnumerable<double> later = Enumerable.Range(0, 20).Select(k => 18_600.0 + 4000 * (k / 5) + 30 * (k % 5));
        Assert.Null(Cycle(Quiet[..30]));

        V1.Modes modes = Cycle(World.Observe(0, later, state with { Velocity = state.Velocity + deltaV }))!;
        Assert.Equal(expert, modes.Activity.Single(verdict => verdict.Activity == Activity.Manoeuvring).Expert);
    }

    [Fact]
    public void A_quiet_object_wakes_its_gate_once_for_a_bundle_of_passes()
    {
        V1.Modes fed = Assert.Single(Quiet.Chunk(5).Select(Cycle).OfType<V1.Modes>().ToList());
        Assert.Equal(16, fed.Activity.Count);
        Assert.All(fed.Activity, verdict => Assert.Equal(Activity.Coasting, verdict.Activity));
    }

    [Fact]
    public void A_late_pass_sends_the_gate_back_and_it_ends_as_if_all_had_come_in_order()
    {
        foreach (Observation[] part in Quiet[..20].Concat(Quiet[25..]).Chunk(30).Append([.. Quiet[20..25]]))
        {
            Cycle(part);
            HandOver(_gate);
            _gate = Start("gate", new GateEntity(_node), _node);
        }

        Track track = Ask<TrackerAnswer>(_tracker, new V1.TrackQuery()).Track;
        ActivityHistory inOrder = ActivityHistory.Empty.Through(track, GateState.DynamicsGate(_node.Settings));
        Assert.Equal(
            inOrder.Passes[..^1].Select(EvidenceWire.ToWire),
            Ask<V1.Modes>(_gate, new V1.GateQuery { Activities = true }).Activities
        );
    }

    private V1.Modes? Cycle(IEnumerable<Observation> observations) =>
        Cycle(World.Priors[0], SmallWorld.Radar, observations);

    /// <summary>What the gate replied, or null if the tracker had nothing for it.</summary>
    private V1.Modes? Cycle(Prior prior, Station station, IEnumerable<Observation> observations)
    {
        var batcher = new Batcher("partition-0", ++_cycle);
        batcher.Add(_offset++, prior.ToWire());
        foreach (Observation seen in observations)
        {
            batcher.Add(_offset++, (seen with { Magnitude = null }).ToWire(), station.ToWire(), null);
        }

        V1.GateBatch? due = Ask<V1.TrackReport>(_tracker, batcher.Batches.Single()).Photometry;
        return due is null ? null : Ask<V1.Modes>(_gate, due);
    }
}
