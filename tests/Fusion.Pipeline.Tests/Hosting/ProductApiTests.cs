using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Fusion.Astrodynamics;
using Fusion.Formats;

namespace Fusion.Pipeline.Tests;

public sealed class ProductApiTests(ServedWorld world) : IClassFixture<ServedWorld>
{
    [Theory]
    [InlineData("objects/70001/state?frame=LUNAR", "is not one of GCRF")]
    [InlineData("passes?station=RADR", "did you mean \"RADAR\"?")]
    [InlineData("priorities?object=SAT%2011", "did you mean \"SAT 1\"?")]
    [InlineData("passes?hours=NaN", "hours")]
    [InlineData("passes?from=2031-01-01", "366 days")]
    [InlineData("pointing", "name the object")]
    [InlineData("pointing?object=70001&hours=48&step_s=0.01", "20,000 rows")]
    [InlineData("elements?format=xml", "is not one of tle, csv")]
    [InlineData("reentries?days=-1", "days")]
    public async Task A_wrong_request_is_refused_with_its_cause(string route, string cause)
    {
        using HttpResponseMessage reply = await world.Http.GetAsync(route);

        Assert.Equal(HttpStatusCode.BadRequest, reply.StatusCode);
        Assert.Contains(
            cause,
            (await reply.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("detail").GetString()
        );
    }

    [Fact]
    public async Task A_state_and_its_OPM_come_in_the_frame_that_is_asked_for()
    {
        JsonElement inertial = await GetAsync("objects/70001/state");
        JsonElement earthFixed = await GetAsync("objects/70001/state?frame=itrf");
        string opm = await world.Http.GetStringAsync("objects/70001/opm?frame=ITRF");

        Assert.Equal("ITRF", earthFixed.GetProperty("frame").GetString());
        Assert.Equal(
            inertial.GetProperty("lon_deg").GetDouble(),
            Geodetic.FromItrf(Position(earthFixed)).Longitude / Constants.Degree,
            tolerance: 1e-9
        );
        Assert.Contains("\nREF_FRAME = ITRF\n", opm);
        Assert.Equal(0, (Read(opm)[0].Prior.State!.Value.Position - Position(inertial)).Length, tolerance: 1e-6);
    }

    [Fact]
    public async Task A_filtered_part_of_the_element_sets_has_the_numbers_of_the_whole()
    {
        string whole = await world.Http.GetStringAsync("elements");
        string part = await world.Http.GetStringAsync("elements?search=SAT%204");

        Assert.Equal(
            ["SAT 0", "SAT 1", "SAT 2", "SAT 3", ServedWorld.Awkward],
            Read(whole).Select(set => set.Prior.Name)
        );
        Assert.StartsWith("8", Assert.Single(Read(part)).Prior.Object);
        Assert.EndsWith(part, whole);
        Assert.Equal(5, Read(await world.Http.GetStringAsync("elements?format=csv")).Length);
    }

    [Fact]
    public async Task The_pointing_lies_in_the_passes_and_every_pass_is_ranked()
    {
        JsonElement passes = await GetAsync("passes?object=70002&hours=24");
        JsonElement ranking = await GetAsync("priorities?object=70002&hours=24");
        JsonElement pointing = await GetAsync("pointing?object=70002&hours=24&step_s=5");

        JsonElement[] items = [.. passes.GetProperty("items").EnumerateArray()];
        double[] elevations =
        [
            .. pointing.EnumerateArray().Select(row => row.GetProperty("elevation_deg").GetDouble()),
        ];
        Assert.Equal(items.Length, ranking.GetProperty("total").GetInt32());
        Assert.InRange(elevations.Min(), 9.99, 10.5);
        Assert.Equal(
            items.Max(pass => pass.GetProperty("peak_elevation_deg").GetDouble()),
            elevations.Max(),
            tolerance: 0.5
        );
    }

    [Fact]
    public async Task A_posted_pass_is_named_and_not_stored()
    {
        JsonElement pass = (await GetAsync("passes?object=70003&hours=24")).GetProperty("items")[0];
        double peak = Epoch.Parse(pass.GetProperty("peak_utc").GetString()!) - SmallWorld.Start;
        var untagged = new SmallWorld(5)
            .Observe(2, [peak - 20, peak, peak + 20])
            .Select(seen => seen with { Object = "" });
        using var body = new StringContent(SmallWorld.Table(untagged));

        using HttpResponseMessage reply = await world.Http.PostAsync("identify", body);

        JsonElement best = (await reply.Content.ReadFromJsonAsync<JsonElement>())
            .GetProperty("tracks")[0]
            .GetProperty("candidates")[0];
        Assert.Equal("70003", best.GetProperty("object").GetString());
        Assert.InRange(best.GetProperty("probability").GetDouble(), 0.99, 1);
        Assert.Equal(15, (await GetAsync("objects/70003")).GetProperty("used").GetInt32());
    }

    [Fact]
    public async Task An_export_takes_the_products_options()
    {
        using var scratch = new Scratch();
        using var client = new ServiceClient(new Uri(world.Http.BaseAddress!, "/"));
        using var folder = new ResultFolder(scratch.Folder);
        var request = new ResultRequest([])
        {
            Elements = true,
            ReentryDays = 30,
            Frame = "TEME",
            EphemerisStep = 600,
            EphemerisFrom = SmallWorld.Start + 9000,
            EphemerisTo = SmallWorld.Start + 10_000,
        };

        await client.ExportAsync(request, wait: false, folder);
        folder.Commit();

        Assert.Equal(await world.Http.GetStringAsync("elements"), File.ReadAllText(scratch["catalog.tle"]));
        Assert.Single(File.ReadAllLines(scratch["reentry.csv"]));
        Assert.Equal(
            [9000, 9600, 10_000],
            Read(File.ReadAllText(scratch["orbits/70001.oem"]))
                .Select(item => item.Prior.State!.Value.Epoch - SmallWorld.Start)
        );
    }

    private static Vector3d Position(JsonElement state)
    {
        double[] x = state.GetProperty("position_m").Deserialize<double[]>()!;
        return new(x[0], x[1], x[2]);
    }

    private static PriorItem[] Read(string text) =>
        [.. new InputReader(Earth.Nominal).Read(InputFile.FromText("reply", text)).OfType<PriorItem>()];

    private Task<JsonElement> GetAsync(string route) => world.Http.GetFromJsonAsync<JsonElement>(route);
}
