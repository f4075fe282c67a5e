using Akka.Actor;
using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Tracking;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

public sealed class TrackerTests : EntityKit
{
    private static readonly SmallWorld World = new(1);
    private static readonly List<Observation> Seen = World.Passes(8);

    private static readonly List<Observation> Days = World.Passes(16, apart: 0.4 * Constants.Day);

    private long _offset;

    [Fact]
    public void A_redelivered_batch_gets_the_same_reply_and_is_no_duplicate()
    {
        IActorRef tracker = Start("a");
        V1.TrackerBatch batch = Batch(Seen[..5]);
        V1.TrackReport first = Deliver(tracker, batch);
        Assert.Equal(first, Deliver(tracker, batch));
        Assert.Equal((5, 0), (first.Used, Query(tracker).Duplicates));
    }

    [Fact]
    public void The_same_content_at_a_new_offset_is_counted_and_changes_nothing()
    {
        IActorRef tracker = Start("a");
        Assert.Equal(Deliver(tracker, Batch(Seen[..5])).Belief, Deliver(tracker, Batch(Seen[..5])).Belief);
        Assert.Equal(5, Query(tracker).Duplicates);
    }

    [Fact]
    public void Order_batches_and_a_late_prior_do_not_change_the_orbit()
    {
        IActorRef backwards = Start("b");
        Seen.Chunk(7).Reverse().ToList().ForEach(late => Deliver(backwards, Batch(late, prior: false)));
        Assert.Equal(Deliver(Start("a"), Batch(Seen)).Belief, Deliver(backwards, Batch([])).Belief);
    }

    [Fact]
    public void A_tracker_that_was_handed_off_comes_back_with_the_same_bits()
    {
        IActorRef tracker = Watch(Start("a"));
        Seen.ForEach(seen => tracker.Tell(Batch([seen])));
        tracker.Tell(HandOff.Instance);
        V1.TrackReport last = (V1.TrackReport)ReceiveN(Seen.Count, Programs.Patience).Last();
        ExpectTerminated(tracker);
        Assert.Equal(last.Belief, Deliver(Start("a"), Batch([])).Belief);
    }

    [Fact]
    public void Waking_under_another_model_leaves_the_orbit_as_it_was()
    {
        IActorRef tracker = Start("a");
        V1.TrackReport last = Seen.Chunk(3).Select(part => Deliver(tracker, Batch(part))).ToList()[^1];
        HandOver(tracker);
        Assert.Equal(
            last.Belief,
            Deliver(Start("a", new(new() { DensityOff = true, GravityDegree = 2 })), Batch([])).Belief
        );
    }

    [Fact]
    public void Its_events_alone_give_the_same_state_through_late_forgotten_and_growing_passes() =>
        Gen.Int[0, 1000]
            .Holds(
                seed =>
                {
                    // Each part is moved up to ten places, so that some come late.
                    var random = new Random(seed);
                    Observation[][] parts =
                    [
                        .. Days.Chunk(3)
                            .Index()
                            .OrderBy(part => part.Index + random.Next(10))
                            .Select(part => part.Item),
                    ];
                    TrackerState live = TrackerState.Empty;
                    TrackerState recovered = live;
                    foreach (var (cycle, part) in parts.Index())
                    {
                        TrackerChange change = TrackerStep.Take(
                            live,
                            Batch(part, 1 + cycle / 2, prior: cycle == 2),
                            3 * Constants.Day,
                            Runs.Uncoupled.Tracking
                        )!;
                        recovered = recovered.After(
                            V1.TrackerOutcome.Parser.ParseFrom(change.ToWire(live).ToByteArray())
                        );
                        live = change.State;
                        Assert.Equal(live.ToWire(), recovered.ToWire());
                    }

                    Assert.NotNull(live.Track.Horizon);
                    Assert.Equal(live.ToWire(), live.ToWire().ToState().ToWire());
                },
                cases: 3
            );

    [Fact]
    public void A_pass_within_the_window_is_as_good_as_on_time_and_an_older_one_is_refused_with_its_reason()
    {
        Observation[][] passes = [.. World.Passes(13, apart: Constants.Day).Chunk(5)];
        IActorRef tracker = Start("a", Runs.Uncoupled with { History = 7 * Constants.Day });
        Deliver(tracker, Batch(passes.Where((_, day) => day is not (1 or 6 or 12)).SelectMany(pass => pass)));

        // Passes are let go only once a newer one has come after them.
        Deliver(tracker, Batch(passes[12], cycle: 2, prior: false));
        V1.TrackReport late = Deliver(tracker, Batch([.. passes[1], .. passes[6]], cycle: 3, prior: false));
        Assert.Equal(
            Deliver(Start("b"), Batch(passes.Where((_, day) => day != 1).SelectMany(pass => pass))).Belief,
            late.Belief
        );
        Assert.Equal(
            5,
            late.Rejections.Count(rejection => rejection.Reason.StartsWith("too late", StringComparison.Ordinal))
        );

        // What stands in for the passes that have gone is the orbit just before the first that is kept.
        Track kept = Query(tracker).Track;
        Assert.InRange(kept.Passes[0].Start - Preamble.Earliest(kept)!.State!.Value.Epoch, 1, 1.1 * Constants.Day);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Archiving_old_passes_changes_no_bit_and_is_skipped_where_nothing_can_be_written(bool writable)
    {
        using var scratch = new Scratch();
        var archive = new PassArchive(writable ? scratch.Folder : scratch["missing"]);
        NodeSettings settings = Runs.Uncoupled with { History = 7 * Constants.Day };
        Observation[][] passes = [.. World.Passes(24, apart: 0.4 * Constants.Day).Chunk(5)];
        TrackerState plain = TrackerState.Empty,
            archived = plain;

        // One pass comes a week late, one too late, and one twice.
        foreach (var (cycle, index) in Enumerable.Range(0, 24).Where(i => i is not (1 or 9)).Concat([9, 1, 12]).Index())
        {
            V1.TrackerBatch batch = Batch(passes[index], cycle + 1, prior: cycle == 0);
            (plain, archived) = (
                TrackerStep.Take(plain, batch, settings.History, settings.Tracking)!.State,
                TrackerStep.Take(archived, batch, settings.History, settings.Tracking)!.State
            );
            archived = archived.ArchivedIn(archive);
            Assert.Equal(plain.Report("70001"), archived.Report("70001"));
        }

        Assert.Equal(plain.ToWire().ToByteArray(), archived.ToWire().ToByteArray());
        Assert.Equal(
            (5, writable ? 4 : plain.Track.Passes.Length),
            (archived.Duplicates, archived.Track.Passes.Count(pass => pass.Archived is null))
        );
        Assert.Empty(Directory.GetFiles(scratch.Folder));
    }

    [Fact]
    public void A_batch_that_breaks_the_step_is_refused_and_the_tracker_goes_on()
    {
        IActorRef tracker = Start("a");
        V1.TrackerBatch broken = Batch(Seen[..5], prior: false);
        broken.Stations.Clear();
        Assert.Equal(5, Deliver(tracker, broken).Rejections.Count);
        Assert.Equal(V1.Status.Tracking, Deliver(tracker, Batch(Seen[5..])).Status);
    }

    private IActorRef Start(string id, NodeSettings? settings = null)
    {
        NodeContext node = NewNode(settings);
        return Start(id, node.TrackerEntity, node);
    }

    private V1.TrackerBatch Batch(IEnumerable<Observation> observations, long cycle = 1, bool prior = true)
    {
        var batcher = new Batcher("partition-0", cycle);
        World.Priors.Where(_ => prior).ToList().ForEach(known => batcher.Add(_offset++, known.ToWire()));
        observations.ToList().ForEach(seen => batcher.Add(_offset++, seen.ToWire(), SmallWorld.Radar.ToWire(), null));
        return batcher.Batches.Single();
    }

    private V1.TrackReport Deliver(IActorRef tracker, V1.TrackerBatch batch) => Ask<V1.TrackReport>(tracker, batch);

    private TrackerAnswer Query(IActorRef tracker) => Ask<TrackerAnswer>(tracker, new V1.TrackQuery());
}
