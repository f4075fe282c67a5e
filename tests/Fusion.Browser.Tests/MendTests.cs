using System.Diagnostics;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Fusion.Browser.Tests;

/// <summary>An operator mends mistakes in the console, and they stay mended.</summary>
public sealed class MendTests(Stagehand stage) : IClassFixture<Stagehand>, IDisposable
{
    private const string Scenario = """
        hours = 14
        [object A]
        perigee_km = 800
        inclination_deg = 90
        [object B]
        perigee_km = 900
        inclination_deg = 89
        anomaly_deg = 180
        [radar Pole]
        lat_deg = 85
        lon_deg = 0
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [NeedsFact(Needs.Browser)]
    public async Task A_mis_tagged_pass_a_second_name_and_a_misplaced_station_are_mended_and_stay_so_after_a_restart()
    {
        await RunAsync("simulate", _scratch.Write("pole.scenario", Scenario), "--out", _scratch["world"]);
        string[] rows = await File.ReadAllLinesAsync(_scratch["world/observations.csv"]);
        string[] passesOfA =
        [
            .. rows.Select(row => row.Split(',')).Where(cells => cells[3] == "A").Select(cells => cells[4]).Distinct(),
        ];
        string stations = await File.ReadAllTextAsync(_scratch["world/stations.csv"]);
        IEnumerable<string> mistaken = rows.Select(row =>
            row.Replace($",A,{passesOfA[1]},", $",B,{passesOfA[1]},")
                .Replace($",A,{passesOfA[2]},", $",Alpha,{passesOfA[2]},")
        );
        string[] serve = ["serve", "--state", _scratch["state"], "--density", "off"];
        using (var first = new Served(serve))
        {
            string url = await first.UrlAsync();
            await using Tab tab = await stage.OpenAsync(url: url);
            await SendAsync(tab, _scratch.Write("misplaced.csv", stations.Replace("Pole,85,", "Pole,85.01,")));
            await SendAsync(tab, _scratch["world/catalog.csv"]);
            await tab.ShowsAsync("are taken as priors", "#receipts");
            await SendAsync(tab, _scratch.Write("mistaken.csv", string.Join('\n', mistaken) + "\n"));
            await tab.ShowsAsync($"{rows.Length - 1} new, 0 repeated, 0 replaced, 0 waiting", "#receipts");
            await RunAsync("export", "--url", url, "--wait", "--out", _scratch["before"]);

            await tab.GoAsync("/object?id=B");
            await tab[$"tr:has(td:text-is('{passesOfA[1]}')) a:text-is('Retag')"].ClickAsync();
            await tab.ShowsAsync("retag needs a target");
            await tab["input[name=target]"].FillAsync("A");
            await MakeAsync(tab, "of 2 objects: B, A");

            await tab.GoAsync("/object?id=Alpha");
            await tab.Page.GetByText("Merge into another").ClickAsync();
            await tab["input[name=target]"].FillAsync("A");
            await tab["input[name=note]"].FillAsync("<b>one object</b>");
            await MakeAsync(tab, "of 2 objects: Alpha, A");

            await SendAsync(tab, _scratch["world/stations.csv"]);
            await RunAsync("export", "--url", url, "--wait", "--out", _scratch["before"]);
            await tab.GoAsync("/stations?id=Pole");
            await tab.Page.GetByText("Refit its observations").ClickAsync();
            await MakeAsync(tab, $"{rows.Length - 1} observations, of 2 objects");

            await tab.GoAsync("/object?id=A");
            await tab["a:text-is('Remove')"].ClickAsync();
            await MakeAsync(tab, "and 1 prior, of 1 object: A");
            await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Undo it" }).ClickAsync();
            await tab.ShowsAsync("undone by 5", "main");
            Assert.Empty(tab.Errors);
        }

        using var second = new Served(serve);
        string again = await second.UrlAsync();
        await using Tab reopened = await stage.OpenAsync(url: again);
        await reopened.GoAsync("/corrections");
        await reopened.ShowsAsync("<b>one object</b>", "main");
        await RunAsync("export", "--url", again, "--wait", "--out", _scratch["mended"]);
        string[] sources = ["--stations", _scratch["world/stations.csv"], "--catalog", _scratch["world/catalog.csv"]];
        await RunAsync([
            "track",
            _scratch["world/observations.csv"],
            .. sources,
            "--density",
            "off",
            "--out",
            _scratch["clean"],
        ]);
        Assert.Equal(
            await File.ReadAllTextAsync(_scratch["clean/states.csv"]),
            await File.ReadAllTextAsync(_scratch["mended/states.csv"])
        );
    }

    private static async Task SendAsync(Tab tab, string file)
    {
        await tab.GoAsync("/send");
        await tab["#files"].SetInputFilesAsync(file);
        await tab.ShowsAsync("accepted, 0 rejected", "#receipts");
    }

    private static async Task MakeAsync(Tab tab, string preview)
    {
        await tab.ShowsAsync(preview, "main");
        await tab.Page.GetByText("Make this correction").ClickAsync();
        await Expect(tab["#receipts"]).ToContainTextAsync("Made, as correction");
    }

    private static async Task RunAsync(params string[] arguments)
    {
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        string[] line = [Path.Combine(AppContext.BaseDirectory, "fusion.dll"), .. arguments];
        using Process tool = Process.Start(new ProcessStartInfo(host, line) { RedirectStandardOutput = true })!;
        await tool.StandardOutput.ReadToEndAsync().WaitAsync(Stagehand.Patience);
        await tool.WaitForExitAsync();
        Assert.Equal(0, tool.ExitCode);
    }
}
