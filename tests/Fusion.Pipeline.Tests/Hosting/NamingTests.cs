using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;
using Fusion.Web;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// One object under many names, names of any characters, and times beyond the limit of a prediction, through a service.
/// </summary>
public sealed class NamingTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly SmallWorld _world = new(1);
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public void Dispose()
    {
        _http.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public async Task Every_spelling_finds_the_one_object_across_sends_a_restart_and_the_routes()
    {
        Prior prior = _world.Priors[0] with { Object = "270288", Designator = "2019-014A" },
            drag = new("270288") { Ballistic = 0.01 };
        Observation[][] passes = [.. _world.Passes(5).Select(seen => seen with { Object = "270288" }).Chunk(5)];
        Dictionary<string, string> expected = await Runs.UnbrokenAsync([
            new StationItem(SmallWorld.Radar),
            new PriorItem(prior),
            new PriorItem(drag),
            .. passes.SelectMany(Runs.Items),
        ]);
        await ServeAsync(async url =>
        {
            await Runs.SendAsync(
                url,
                [new StationItem(SmallWorld.Radar), new PriorItem(prior with { Object = "T0288" })]
            );
            await Runs.SendAsync(url, [new PriorItem(drag with { Object = "19014A" })]);
            await Runs.SendAsync(url, Named(0, "2019-014A").Items());
            await Runs.ExportAsync(url);
        });
        await ServeAsync(async url =>
        {
            await Runs.SendAsync(url, Named(1, "2019-014A").Concat(Named(2, "0270288")).Items());
            (
                await _http.PostAsync(
                    new Uri(url, "api/v1/files"),
                    new StringContent(
                        SmallWorld.Table(
                            Named(3, "19 014A")
                                .Concat(Named(4, "T0288"))
                                .Select(seen => seen with { Station = "Radar" })
                        )
                    )
                )
            ).EnsureSuccessStatusCode();
            Dictionary<string, string> files = await Runs.ExportAsync(url);
            Assert.Equal(expected["summary.json"], files["summary.json"]);
            Assert.Equal(Orbit(expected).Position.X, Orbit(files).Position.X, 1e-3);
            foreach (string name in (string[])["270288", "T0288", "2019-014A", "19014a"])
            {
                Assert.Equal("270288", (await GetAsync(url, $"objects/{name}")).GetProperty("object").GetString());
                Assert.Equal(5, (await GetAsync(url, $"objects/{name}/passes")).GetProperty("total").GetInt32());
                Assert.Equal(1, (await GetAsync(url, $"objects?search={name}")).GetProperty("total").GetInt32());
                Assert.Contains(
                    "OBJECT_ID = 270288\n",
                    await _http.GetStringAsync(new Uri(url, $"api/v1/objects/{name}/opm")),
                    StringComparison.Ordinal
                );
            }

            await Runs.SendAsync(
                url,
                [CloudNoticeItem.Parse($"19014A@{SmallWorld.Start + 60}", Clouds.CloudKind.Breakup, "notice")]
            );
            Assert.Contains(",270288,breakup,", (await Runs.ExportAsync(url))["events.csv"], StringComparison.Ordinal);
            Assert.Equal("270288", (await GetAsync(url, "clouds/T0288")).GetProperty("cloud").GetString());
        });

        IEnumerable<Observation> Named(int pass, string name) =>
            passes[pass].Select(seen => seen with { Object = name });

        static State<Gcrf> Orbit(Dictionary<string, string> files) =>
            new InputReader(Earth.Nominal)
                .Read(InputFile.FromText("states", files["states.csv"]))
                .OfType<PriorItem>()
                .Single()
                .Prior.State!.Value;
    }

    [Fact]
    public async Task Objects_of_any_names_stay_apart_in_actors_the_database_files_and_routes()
    {
        string[] names =
        [
            "..",
            "a",
            "A",
            "a/b%2F",
            "=1+1",
            "Ærø 衛星",
            "two\nlines\u001b[2J",
            "NUL",
            "?x=1#y",
            new string('ø', Limits.NameLength),
        ];
        await ServeAsync(async url =>
        {
            await Runs.SendAsync(url, names.Select(name => new PriorItem(_world.Priors[0] with { Object = name })));
            await Runs.ExportAsync(url);
        });
        await ServeAsync(async url =>
        {
            using (var client = new ServiceClient(url))
            using (var folder = new ResultFolder(_scratch["out"]))
            {
                await client.ExportAsync(new([]), wait: true, folder);
                folder.Commit();
            }

            string[] orbits = Directory.GetFiles(_scratch["out/orbits"]);
            Assert.Equal(names.Length, orbits.Distinct(StringComparer.OrdinalIgnoreCase).Count());
            Assert.All<string[]>([orbits, [_scratch["out/states.csv"]]], files =>
                Assert.Equal(
                    names.Order(StringComparer.Ordinal),
                    files
                        .SelectMany(file => new InputReader(Earth.Nominal).Read(InputFile.FromPath(file)))
                        .OfType<PriorItem>()
                        .Select(item => item.Prior.Object)
                        .Order(StringComparer.Ordinal)
                )
            );
            foreach (string name in names)
            {
                Assert.Equal(
                    name,
                    (await GetAsync(url, $"objects/{(name == ".." ? "-?named=" : "")}{Uri.EscapeDataString(name)}"))
                        .GetProperty("object")
                        .GetString()
                );
            }
        });
    }

    [Fact]
    public async Task No_orbit_is_flown_beyond_the_limit_for_an_export_or_for_a_slip_in_a_year()
    {
        List<Observation> seen = _world.Passes(1);
        await ServeAsync(async url =>
        {
            await Runs.SendAsync(
                url,
                [
                    .. _world.Sources,
                    .. seen.Items(),
                    new ObservationItem(seen[0] with { Time = Epoch.Parse("1920-03-01") }),
                ]
            );
            await Runs.SendAsync(
                url,
                [
                    new PriorItem(
                        _world.Priors[0] with
                        {
                            State = _world.Priors[0].State!.Value with { Epoch = Epoch.Parse("2090-03-01") },
                        }
                    ),
                ]
            );
            Dictionary<string, string> files = await Runs.ExportAsync(url);
            Assert.Equal(
                2,
                files["rejected.csv"]
                    .Split('\n')
                    .Count(line => line.Contains("limit of 10 years", StringComparison.Ordinal))
            );
            Assert.Contains(",tracking,", files["states.csv"], StringComparison.Ordinal);

            using HttpResponseMessage refusal = await _http.PostAsync(
                new Uri(url, "api/v1/export"),
                new StringContent("""{"times": ["2091-01-01T00:00:00Z"]}""")
            );
            Assert.Equal(HttpStatusCode.BadRequest, refusal.StatusCode);
            Assert.Contains("limit of 10 years", await refusal.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        });
    }

    private Task<JsonElement> GetAsync(Uri url, string route) =>
        _http.GetFromJsonAsync<JsonElement>(new Uri(url, "api/v1/" + route));

    private async Task ServeAsync(Func<Uri, Task> use)
    {
        await using Service service = await Service.StartAsync(
            new() { State = _scratch["state"], Model = _ => new() { DensityOff = true } }
        );
        await using WebServer server = await WebServer.StartAsync(service, new(new("127.0.0.1", 0)));
        await use(new(server.Url));
    }
}
