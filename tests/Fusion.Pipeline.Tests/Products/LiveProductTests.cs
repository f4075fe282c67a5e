using System.Net;
using System.Text.Json;
using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

/// <summary>The products that follow a service's own state: re-entry events, and the naming of objects.</summary>
public sealed class LiveProductTests(ITestOutputHelper output) : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_reentry_is_announced_once_across_a_crash_and_cleared_when_the_orbit_is_raised()
    {
        var world = new SmallWorld(1);
        using (
            ServeProcess doomed = await ServeProcess.StartAsync(output, "--state", _scratch["state"], "--reentry", "20")
        )
        {
            await Runs.SendAsync(
                doomed.Url,
                [.. world.Sources, Capsule(0, 220e3), .. world.Observe(0, [600, 610]).Items()]
            );
            await Runs.ExportAsync(doomed.Url);
            doomed.Kill();
        }

        using ServeProcess node = await ServeProcess.StartAsync(output, "--state", _scratch["state"]);
        await Runs.SendAsync(node.Url, world.Observe(0, [4000, 8000]).Items());
        await Runs.ExportAsync(node.Url);
        JsonElement announced = Assert.Single(await EventsAsync(node, Reentry.EventKind));
        JsonElement forecast = (await node.GetAsync("api/v1/reentries?days=20")).GetProperty("items")[0];
        Assert.Equal("Capsule", announced.GetProperty("object").GetString());
        Assert.InRange(Time(forecast, "median_utc"), Time(announced, "from_utc"), Time(announced, "to_utc"));
        Assert.Empty(await EventsAsync(node, ReentryStep.ClearedEvent));

        await Runs.SendAsync(node.Url, [Capsule(40_000, 600e3), .. world.Observe(0, [41_000, 45_000]).Items()]);
        await Runs.ExportAsync(node.Url);
        Assert.Single(await EventsAsync(node, ReentryStep.ClearedEvent));
    }

    [Fact]
    public async Task An_object_under_a_wrong_name_has_its_candidates_and_a_merge_that_the_service_takes()
    {
        var world = new SmallWorld(3);
        IEnumerable<Observation> stray = world
            .Observe(1, [600, 630, 660, 690, 720, 3600, 3630, 3660, 3690, 3720])
            .Select(seen => seen with { Object = "Stray" });
        using ServeProcess node = await ServeProcess.StartAsync(output, "--state", _scratch["state"]);
        await Runs.SendAsync(
            node.Url,
            [.. world.Sources, .. stray.Concat(world.Observe(0, [4000, 4030, 4060])).Items()]
        );
        await Runs.ExportAsync(node.Url);

        JsonElement[] candidates =
        [
            .. (await node.GetAsync("api/v1/objects/Stray/candidates")).GetProperty("candidates").EnumerateArray(),
        ];
        Assert.Equal("70002", candidates[0].GetProperty("object").GetString());
        Assert.InRange(candidates[0].GetProperty("probability").GetDouble(), 0.99, 1);
        Assert.DoesNotContain(candidates, candidate =>
            candidate.GetRawText().Contains("Stray", StringComparison.Ordinal)
        );
        Assert.Equal(HttpStatusCode.NotFound, await RefusalAsync("api/v1/objects/nobody/candidates"));
        Assert.Equal(HttpStatusCode.BadRequest, await RefusalAsync("api/v1/objects/70003/merge"));

        // An object that is no other gets a header and no row.
        Assert.DoesNotContain("70001", await node.GetTextAsync("api/v1/objects/70001/merge"), StringComparison.Ordinal);

        string merge = await node.GetTextAsync("api/v1/objects/Stray/merge");
        await Runs.SendAsync(node.Url, CorrectionTable.Read(InputFile.FromText("merge.csv", merge)));
        Assert.DoesNotContain("\nStray,", (await Runs.ExportAsync(node.Url))["states.csv"], StringComparison.Ordinal);
        Assert.Equal(10, (await node.GetAsync("api/v1/objects/70002")).GetProperty("used").GetInt32());

        async Task<HttpStatusCode?> RefusalAsync(string route) =>
            (await Assert.ThrowsAsync<HttpRequestException>(() => node.GetTextAsync(route))).StatusCode;
    }

    private static PriorItem Capsule(double seconds, double height) =>
        new(
            new("Capsule")
            {
                State = Equinoctial
                    .FromKeplerian(Constants.EarthRadius + height, 0, 0.9, 0, 0, 0)
                    .ToState(SmallWorld.Start + seconds),
                Covariance = Prior.Isotropic(100, 0.1),
                Ballistic = 0.015,
            }
        );

    private static double Time(JsonElement row, string name) =>
        Epoch.Parse(row.GetProperty(name).GetString()!) - SmallWorld.Start;

    private static async Task<JsonElement[]> EventsAsync(ServeProcess node, string kind) =>
        [.. (await node.GetAsync($"api/v1/events?kind={kind}")).GetProperty("items").EnumerateArray()];
}
