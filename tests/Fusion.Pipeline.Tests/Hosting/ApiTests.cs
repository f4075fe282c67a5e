using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Fusion.Formats;
using Fusion.Web;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// A service that has been sent a small world as files, with one server that is open and one that has a token.
/// </summary>
public sealed class ServedWorld : IAsyncLifetime, IDisposable
{
    public const string Token = "0123456789abcdef",
        Awkward = "a/b %2F<i>";

    private readonly Scratch _scratch = new();
    private Service _service = null!;
    private WebServer[] _servers = [];

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public Uri Guarded => new(_servers[1].Url);

    public async Task InitializeAsync()
    {
        var world = new SmallWorld(5);
        _service = await Service.StartAsync(
            new() { State = _scratch.Folder, Model = _ => new() { DensityOff = true } }
        );
        _servers =
        [
            await WebServer.StartAsync(_service, new(new("127.0.0.1", 0))),
            await WebServer.StartAsync(_service, new(new("127.0.0.1", 0), Token)),
        ];
        Http.BaseAddress = new(_servers[0].Url + "/api/v1/");
        foreach (
            string file in new[] { SmallWorld.StationsTable(), world.Catalogue(), SmallWorld.Table(world.Passes(3)) }
        )
        {
            (
                await Http.PostAsync(
                    "files",
                    new StringContent(
                        file.Replace("\n70005,", $"\n{Awkward},", StringComparison.Ordinal)
                            .Replace(",70005,", $",{Awkward},", StringComparison.Ordinal)
                    )
                )
            ).EnsureSuccessStatusCode();
        }

        (await Http.PostAsync("settle", null)).EnsureSuccessStatusCode();
    }

    public async Task DisposeAsync()
    {
        await Task.WhenAll(_servers.Select(server => server.DisposeAsync().AsTask()));
        await _service.DisposeAsync();
    }

    public void Dispose()
    {
        Http.Dispose();
        _scratch.Dispose();
    }
}

public sealed class ApiTests(ServedWorld world) : IClassFixture<ServedWorld>
{
    [Theory]
    [InlineData("objects?limit=2&offset=1", 5, "70002 70003")]
    [InlineData("objects?search=sat%203", 1, "70004")]
    [InlineData("objects?sort=last_observed&descending=true&offset=1&limit=1&regime=leo&status=tracking", 5, "70004")]
    [InlineData("objects?least_sigma_m=1e6", 0, "")]
    [InlineData("objects?status=prior", 0, "")]
    public async Task Objects_are_paged_searched_and_sorted(string route, int total, string names)
    {
        JsonElement page = await Get(route);
        Assert.Equal(
            (total, names),
            (
                page.GetProperty("total").GetInt32(),
                string.Join(' ', page.GetProperty("items").EnumerateArray().Select(item => item.GetProperty("object")))
            )
        );
    }

    [Fact]
    public async Task A_state_is_given_at_any_time_and_agrees_with_the_ephemeris()
    {
        JsonElement state = await Get("objects/70001/state?at=2020-03-01T06:00:00Z"),
            run = await Get("objects/70001/ephemeris?from=2020-03-01T05:58:00Z&to=2020-03-01T06:00:00Z");
        Assert.StartsWith("2020-03-01T06:00:00", state.GetProperty("epoch_utc").GetString(), StringComparison.Ordinal);
        Assert.Equal(7.2e6, state.GetProperty("elements").GetProperty("semi_major_axis_m").GetDouble(), tolerance: 2e4); // J2 swings the osculating value
        Assert.Equal(
            state.GetProperty("position_m")[0].GetDouble(),
            run[2].GetProperty("position_m")[0].GetDouble(),
            tolerance: 1.0
        ); // the steps differ
    }

    [Theory, InlineData("passes", 3), InlineData("residuals", 45), InlineData("magnitudes", 0)]
    public async Task An_object_of_any_name_has_its_history(string part, int total) =>
        Assert.Equal(
            total,
            (await Get($"objects/{Uri.EscapeDataString(ServedWorld.Awkward)}/{part}")).GetProperty("total").GetInt32()
        );

    [Fact]
    public async Task A_stations_scatter_is_near_its_stated_sigma() =>
        Assert.InRange((await Get("stations/statistics"))[0].GetProperty("scatter").GetDouble(), 5, 13);

    [Fact]
    public async Task An_upload_says_what_was_rejected_and_a_time_far_ahead_does_not_move_the_marks()
    {
        const string file =
            "time_utc,station,object,range_m\nnoon,RADAR,70001,1e6\n2150-01-01T00:00:00Z,RADAR,70001,1e6\n";
        JsonElement receipt = await (
            await world.Http.PostAsync("files?name=bad.csv", new StringContent(file))
        ).Content.ReadFromJsonAsync<JsonElement>();
        Assert.Equal(
            [2, 3],
            receipt
                .GetProperty("rejections")
                .EnumerateArray()
                .Select(rejection => rejection.GetProperty("line").GetInt32())
        );
        await world.Http.PostAsync("settle", null);
        Assert.Equal(2, (await Get("rejections?source=bad.csv")).GetProperty("total").GetInt32());
        Assert.StartsWith(
            "2020-03-01",
            (await Get("status")).GetProperty("cycle_time_utc").GetString(),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("objects/nobody/state", 404, "nobody")]
    [InlineData("objects/70001/state?at=noon", 400, "noon")]
    [InlineData("objects/70001/state?at=2150-01-01T00:00:00Z", 400, "366 days")]
    [InlineData("objects/70001/ephemeris?step_s=0", 400, "step_s")]
    [InlineData("objects?sort=colour", 400, "last_observed")]
    [InlineData("objects?limit=many", 400, "many")]
    [InlineData("positions?at=noon", 400, "noon")]
    public async Task A_wrong_request_says_why(string route, int status, string word)
    {
        HttpResponseMessage response = await world.Http.GetAsync(route);
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(word, await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("/metrics", "fusion_records_total{kind=\"observation\"} 75")]
    [InlineData("/metrics", "fusion_filter_consistency_count")]
    [InlineData("/openapi.json", "/api/v1/objects/{id}/state")]
    [InlineData("/health", "waiting_for")]
    [InlineData("objects/70001/opm", "CCSDS_OPM_VERS")]
    [InlineData("objects/70001/oem", "CCSDS_OEM_VERS")]
    [InlineData("objects/70001", "velocity_m_s")]
    [InlineData("stations", "range_rate_sigma_m_s")]
    [InlineData("events", "total")]
    [InlineData("positions?at=2020-03-02T00:00:00Z", "{\"object\":\"70001\",\"status\":\"tracking\",\"lat_deg\":")]
    [InlineData("density/history", "[]")]
    [InlineData("population", "\"band\":[{\"year\":2020,\"low\":[")]
    [InlineData("stations/statistics", "\"verdict\":\"as stated\"")]
    public async Task The_other_routes_answer(string route, string text) =>
        Assert.Contains(text, await world.Http.GetStringAsync(route), StringComparison.Ordinal);

    /// <summary>Every request goes to the test's own server on loopback; only the header differs.</summary>
    [
        Theory,
        InlineData("Origin", "http://elsewhere.invalid"),
        InlineData("Origin", "null"),
        InlineData("Sec-Fetch-Site", "cross-site"),
        InlineData("Host", "elsewhere.invalid")
    ]
    public async Task A_page_from_another_origin_cannot_write(string header, string value)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "settle") { Headers = { { header, value } } };
        Assert.Equal(HttpStatusCode.Forbidden, (await world.Http.SendAsync(request)).StatusCode);
    }

    [Fact]
    public async Task A_token_guards_all_but_the_health()
    {
        using ServiceClient wrong = new(world.Guarded, "fedcba9876543210"),
            right = new(world.Guarded, ServedWorld.Token);
        await Assert.ThrowsAsync<InputException>(() => wrong.AppendAsync([]));
        await right.AppendAsync([]);
        Assert.Equal(
            HttpStatusCode.Unauthorized,
            (await world.Http.GetAsync(new Uri(world.Guarded, "metrics"))).StatusCode
        );
        Assert.Equal(HttpStatusCode.OK, (await world.Http.GetAsync(new Uri(world.Guarded, "health"))).StatusCode);
    }

    [Fact]
    public async Task A_body_over_the_limit_is_refused()
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "files")
        {
            Content = new ByteArrayContent(new byte[WebSettings.MostBytes + 1]),
            Headers = { ExpectContinue = true },
        };
        using var patient = new HttpClient(
            new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = Programs.Patience }
        )
        {
            BaseAddress = world.Http.BaseAddress,
        };
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await patient.SendAsync(request)).StatusCode);
    }

    private Task<JsonElement> Get(string route) => world.Http.GetFromJsonAsync<JsonElement>(route);
}
