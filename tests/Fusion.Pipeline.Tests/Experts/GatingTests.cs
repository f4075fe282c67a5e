using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Akka.Actor;
using Fusion.Astrodynamics;
using Fusion.Characterization;
using Fusion.Formats;
using Fusion.Simulation;
using Fusion.Tracking;
using Fusion.Web;
using Google.Protobuf;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// One high object with magnitudes alone, which starts to spin at a rate that is not listed, and one that has no
/// photometry.
/// </summary>
public class GatingTests : EntityKit
{
    private static readonly Station Telescope = new("SCOPE", new(0.5, 0.2, 100)) { MagnitudeSigma = 0.02 };
    private static readonly Solid Box = new(Shape.Cuboid, 2, 1, 3, Surface.Usual);
    private static readonly Attitude Nadir = new(AttitudeMode.Nadir),
        Spin = new(AttitudeMode.Spin) { Period = 20 };
    private static readonly ImmutableArray<Expert> List = [new("held", Box, Nadir), new("spinning", Box, Spin)];
    private static readonly State<Gcrf> Orbit = Equinoctial
        .FromKeplerian(42e6, 0.001, 0.05, 0, 0, 3.2)
        .ToState(SmallWorld.Start);
    private static readonly List<Observation> Seen = Observe();

    private static readonly InputItem[] Sources =
    [
        new StationItem(Telescope),
        new HypothesesItem(List),
        new PriorItem(new("lit") { State = Orbit }),
        new PriorItem(new("dark") { State = Orbit }),
    ];

    private static readonly Lazy<Task<Dictionary<string, string>>> Unbroken = new(() =>
        Runs.UnbrokenAsync([.. Sources, .. Seen.Items()])
    );

    [Fact]
    public async Task A_run_gives_a_verdict_for_each_magnitude_the_change_and_the_period()
    {
        Dictionary<string, string> files = await Unbroken.Value;
        Assert.Equal(Seen.Count + 1, files["modes.csv"].Count(letter => letter == '\n'));
        Assert.Contains("lit,mode-change", files["events.csv"], StringComparison.Ordinal);
        Assert.Matches(@"\nlit,(16\.999|17\.000)\d*,[^,]+,fitted", files["spins.csv"]);
        Assert.DoesNotContain("dark", files["spins.csv"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_service_that_restarts_and_gets_magnitudes_late_gives_the_same_files_and_serves_them()
    {
        using var scratch = new Scratch();
        Dictionary<string, string> files = [];
        foreach (
            InputItem[] part in (InputItem[][])
                [
                    [.. Sources, .. Seen[..50].Concat(Seen[60..170]).Items()],
                    [.. Seen[170..].Concat(Seen[50..60]).Items()],
                ]
        )
        {
            await using Service service = await Service.StartAsync(
                new() { State = scratch.Folder, Model = _ => new() { DensityOff = true } }
            );
            await using WebServer server = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
            await Runs.SendAsync(new(server.Url), part);
            files = await Runs.ExportAsync(new Uri(server.Url));
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = new(server.Url + "/api/v1/objects/"),
            };
            JsonElement modes = await http.GetFromJsonAsync<JsonElement>("lit/modes?limit=3");
            Assert.Equal(
                (3, "spin"),
                (
                    modes.GetProperty("verdicts").GetArrayLength(),
                    modes.GetProperty("banks")[0].GetProperty("name").GetString()
                )
            );
            Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("dark/modes")).StatusCode);
        }

        // Other cycles give the geometry from other states of the orbit, so only the verdicts are the same, and not
        // their last digits.
        static IEnumerable<string> Verdicts(string table) =>
            table.Split('\n').Select(row => string.Join(',', row.Split(',').Take(3)));
        Assert.Equal(Verdicts((await Unbroken.Value)["modes.csv"]), Verdicts(files["modes.csv"]));
    }

    [Theory, InlineData(1), InlineData(3)]
    public async Task Kafka_gives_the_same_bits_as_the_local_log_and_publishes_the_modes(int partitions)
    {
        using var kafka = new MockKafka(partitions);
        var job = new FiniteJob(Runs.Uncoupled) { Kafka = kafka.Settings };
        Dictionary<string, string> files = await Runs.ReplayAsync(job, job.Feed([.. Sources, .. Seen.Items()]));
        Assert.Equal((await Unbroken.Value)["modes.csv"], files["modes.csv"]);
        if (partitions == 1)
        {
            Assert.Equal(
                "spin",
                V1.Modes.Parser.ParseFrom(kafka.Results("modes")[^1].Value).Verdicts.Single().Attitude
            );
        }
    }

    [Fact]
    public void A_stored_snapshot_goes_on_to_the_same_bits()
    {
        NodeSettings settings = Runs.Uncoupled with { History = 600 };
        GateState half = GateState.Empty.Take(Batch(1, ..170, List.ToWire()), settings),
            loaded = GateState.From(V1.GateSnapshot.Parser.ParseFrom(half.ToWire().ToByteArray()));
        Assert.NotNull(half.History.Newest.Fit);
        Assert.Equal(
            half.Take(Batch(2, 170.., null), settings).ToWire(),
            loaded.Take(Batch(2, 170.., null), settings).ToWire()
        );
    }

    [Fact]
    public void A_gate_that_stops_after_every_cycle_and_hears_each_twice_ends_on_the_same_bits()
    {
        NodeContext node = NewNode();
        GateState unbroken = GateState.Empty;
        foreach (
            V1.GateBatch batch in Enumerable
                .Range(0, 12)
                .Select(i => Batch(i + 1, (20 * i)..(20 * i + 20), i == 0 ? List.ToWire() : null))
        )
        {
            unbroken = unbroken.Take(batch, Runs.Uncoupled);
            IActorRef gate = Start("lit", new GateEntity(node), node);
            Assert.Equal(unbroken.Reply, Ask<V1.Modes>(gate, batch));
            Assert.Equal(unbroken.Reply, Ask<V1.Modes>(gate, batch));
            Assert.Equal(unbroken.Whole(), Ask<V1.Modes>(gate, new V1.GateQuery { Whole = true }));
            HandOver(gate);
        }
    }

    [Fact]
    public void A_new_list_starts_the_experts_afresh_and_leaves_the_old_verdicts()
    {
        GateState state = GateState
            .Empty.Take(Batch(1, ..40, null), Runs.Uncoupled)
            .Take(Batch(2, 40..80, List.ToWire()), Runs.Uncoupled);
        Assert.Equal(
            ("steady", "nadir", 80),
            (state.History.Verdicts[39].Attitude, state.History.Verdicts[^1].Attitude, state.History.Verdicts.Length)
        );
    }

    [Fact]
    public void A_list_with_an_impossible_body_is_set_aside_at_the_log()
    {
        V1.Hypotheses list = List.ToWire();
        list.List[1].LengthM = double.NaN;
        V1.Rejection refused = Decoder
            .Decode(new(0, 1, new V1.LogMessage { Hypotheses = list }.ToByteArray()), "log")
            .Message.Rejection;
        Assert.StartsWith("hypothesis 2: the length", refused.Reason, StringComparison.Ordinal);
        Assert.False(refused.IsObservation);
    }

    private static V1.GateBatch Batch(long cycle, Range part, V1.Hypotheses? list) =>
        new()
        {
            Object = "lit",
            Cycle = cycle,
            Sightings = Seen[part].Select(seen => new Sighting(seen, Telescope)).ToWire(),
            Anchors = { Orbit.ToWire() },
            Hypotheses = list,
        };

    private static List<Observation> Observe()
    {
        var draws = new RandomStream(3);
        Sighting[] looks =
        [
            .. Enumerable
                .Range(1, 240)
                .Select(i => new Sighting(
                    new(SmallWorld.Start + (30 * i + draws.Within(3)), Telescope.Name, "lit") { Magnitude = 0 },
                    Telescope
                )),
        ];
        Appearance[] appearances =
        [
            new(SmallWorld.Start, Box, Nadir, ""),
            new(looks[100].Time, Box, Spin with { Period = 17 }, ""),
        ];
        return
        [
            .. looks.Zip(LightPoint.Of(looks, [Orbit], TrackingModel.Default.Forces), (look, point) =>
                look.Observation with
                {
                    Magnitude =
                        Appearance.Magnitude(appearances, point.Time, point.Lighting) + point.Sigma * draws.Normal(),
                }
            ),
        ];
    }
}
