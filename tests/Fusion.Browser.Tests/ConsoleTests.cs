using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Fusion.Browser.Tests;

/// <summary>
/// The console and the report in a real browser. The tests share one demo, so each sends only what no other looks at.
/// </summary>
public partial class ConsoleTests(Stagehand stage) : IClassFixture<Stagehand>
{
    private const string Markup = "<img src=x onerror=alert(1)>/../Ærø";

    /// <summary>Each view, something that it must say of the demo, and its plots.</summary>
    private static readonly (string Address, string Text, string[] Plots)[] Views =
    [
        ("/", "centroid of a cloud", ["Stations, objects and clouds"]),
        ("/catalogue", "Navigator", []),
        (
            "/object?id=Mover",
            "m/s between",
            ["Ground track of Mover", "Uncertainty of position", "Residuals by station", "Residuals in range"]
        ),
        (
            "/object?id=Relay",
            "a turn may be a multiple",
            ["Light curve", "The gate's verdict", "Banks of looks", "Experts of looks", "Banks of dynamics"]
        ),
        ("/events", "mode change", []),
        ("/conjunctions", "Avoidance burns", ["Encounter plane", "The probability's history"]),
        ("/stations", "Norway's ranges are", []),
        ("/stations?id=Norway", "set aside", ["Bias in range", "Residuals in azimuth"]),
        (
            "/density?alt_km=400",
            "Density at 400 km",
            [
                "Density against NRLMSISE-00",
                "Uncertainty of the density",
                "Correction by altitude",
                "Correction at 400 km over time",
            ]
        ),
        ("/clouds", "Stage-F0001", ["Extent", "Gabbard diagram of Stage", "Hand-over to trackers"]),
        ("/population", "band:", ["Objects from 200 to 2,000 km", "Debris by altitude"]),
        ("/corrections", "No correction has been made", []),
        ("/send", "Drop files", []),
    ];

    [NeedsTheory(Needs.Browser), InlineData(1400), InlineData(360)]
    public async Task Every_view_shows_the_demo_fits_the_screen_and_logs_no_error(int width)
    {
        await using Tab tab = await stage.OpenAsync(width);
        foreach (var (address, text, plots) in Views)
        {
            await tab.GoAsync(address);
            await tab.ShowsAsync(text, "main");
            await Task.WhenAll(
                plots.Select(plot =>
                    Expect(tab.Page.GetByRole(AriaRole.Img, new() { Name = plot, Exact = true })).ToBeVisibleAsync()
                )
            );
            Assert.True(
                await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth") <= width,
                $"{address} is wider than the screen"
            );
        }

        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task An_event_leads_to_its_subject_whose_orbit_can_be_downloaded()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/");
        await tab[".events li:has-text('breakup') a"].First.ClickAsync();
        await tab.ShowsAsync("Cloud of Stage", "h1");
        await tab.Page.GetByText("Stage-F0002").ClickAsync();
        foreach (string kind in new[] { "OPM", "OEM" })
        {
            IDownload download = await tab.Page.RunAndWaitForDownloadAsync(() =>
                tab.Page.GetByText($"Download {kind}").ClickAsync()
            );
            Assert.Matches(
                $"(?s)^CCSDS_{kind}_VERS.*Stage-F0002",
                await File.ReadAllTextAsync(await download.PathAsync())
            );
        }

        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task The_catalogue_is_searched_filtered_and_sorted_by_keyboard_and_its_address_keeps_all_that()
    {
        await using Tab tab = await stage.OpenAsync();
        ILocator names = tab["tbody td:first-child"];
        await tab.GoAsync("/catalogue");
        await tab.Page.GetByText("Next").PressAsync("Enter");
        await tab.ShowsAsync("51 to ", ".pager");
        await tab.Page.Keyboard.TypeAsync("/debris");
        await Expect(names).ToHaveCountAsync(6);
        await Expect(tab["[name=search]"]).ToBeFocusedAsync();
        await tab["th:has-text('Inclination') a"].PressAsync("Enter");
        await Expect(tab["[aria-sort=ascending]"]).ToContainTextAsync("Inclination");
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(names.First).ToHaveTextAsync("Debris 6");
        await tab.GoAsync(tab.Page.Url);
        await Expect(names.Last).ToHaveTextAsync("Debris 1");

        await tab.GoAsync("/catalogue");
        await tab["[name=regime]"].SelectOptionAsync("geo");
        await Expect(names).ToHaveTextAsync(["Relay"]);
        foreach (var (filter, value) in new[] { ("status", "lost"), ("sigma", "over-10km") })
        {
            await tab[$"[name={filter}]"].SelectOptionAsync(value);
            await tab.ShowsAsync("No object matches");
            await tab[$"[name={filter}]"].SelectOptionAsync("");
            await Expect(names).ToHaveTextAsync(["Relay"]);
        }

        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task A_new_observation_appears_with_no_reload_and_its_name_stays_text()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/catalogue?search=onerror");
        await tab.ShowsAsync("No object matches");
        await tab.Page.EvaluateAsync("window.untouched = true");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var row = new StringContent(
            $"time_utc,station,object,range_m\n2019-07-27T23:58:07Z,Norway,{Markup},900000\n"
        );
        (await http.PostAsync(new Uri($"{stage.Url}/api/v1/files"), row)).EnsureSuccessStatusCode();

        await tab.ShowsAsync("2019-07-27 23:58:07", "tbody");
        Assert.True(await tab.Page.EvaluateAsync<bool>("window.untouched"));
        await tab["tbody a"].ClickAsync();
        await tab.ShowsAsync(Markup, "h1");
        await Expect(tab["img"]).ToHaveCountAsync(0);
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task A_bad_file_that_is_dropped_or_chosen_shows_what_was_rejected_and_why()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/events");
        IJSHandle dropped = await tab.Page.EvaluateHandleAsync(
            "text => { const drag = new DataTransfer(); drag.items.add(new File([text], '<b>bad.csv')); return drag; }",
            $"time_utc,station,object,range_m\n2019-07-27T12:00:00Z,Norway,{Markup},-5\n"
                + "2019-02-30T00:00:00Z,Norway,X,5\n"
        );
        await tab["main"].DispatchEventAsync("drop", new { dataTransfer = dropped });
        await tab.ShowsAsync("<b>bad.csv 0 accepted, 2 rejected", "#receipts");
        await Expect(tab["#receipts tr:has-text('the range is not between') td"].First).ToHaveTextAsync("2");
        await Expect(tab["#receipts img, #receipts b"]).ToHaveCountAsync(0);
        await tab.Page.GetByText("its rejections").ClickAsync();
        await tab.ShowsAsync("2 rejections", "main");
        Assert.Empty(tab.Errors);

        // Chromium itself logs every refused request, so this is the one error that is expected.
        await tab["#files"]
            .SetInputFilesAsync(
                new FilePayload
                {
                    Name = "picture.tdm",
                    MimeType = "image/png",
                    Buffer = [0x89, .. "PNG\r\n"u8, 0, 0, 1],
                }
            );
        await Expect(tab["#receipts"]).ToContainTextAsync(new Regex("Not taken.*picture.tdm"));
        Assert.All(tab.Errors, error => Assert.Contains("status of 400", error));
    }

    [NeedsFact(Needs.Browser)]
    public async Task An_empty_service_says_so_in_every_view_and_a_lost_one_is_noticed()
    {
        using var empty = new Served("serve");
        await using Tab tab = await stage.OpenAsync(url: await empty.UrlAsync());
        foreach (var (address, _, _) in Views.Reverse())
        {
            await tab.GoAsync(address);
            await Expect(tab[".empty"].First).ToBeVisibleAsync();
        }

        await tab.ShowsAsync("Nothing has arrived yet");
        Assert.Empty(tab.Errors);
        await tab.Page.Context.SetOfflineAsync(true);
        await Expect(tab["#offline"]).ToBeVisibleAsync();
        await tab.Page.Context.SetOfflineAsync(false);
        await Expect(tab["#offline"]).ToBeHiddenAsync();
        empty.Kill();
        await tab.ShowsAsync("Disconnected", "#link");
    }

    [NeedsFact(Needs.Browser)]
    public async Task The_policy_stops_a_script_that_got_into_a_page()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/events");
        Assert.False(
            await tab.Page.EvaluateAsync<bool>(
                "() => { document.body.append(Object.assign(document.createElement('script'), { text: "
                    + "'window.ran = 1' })); return 'ran' in window; }"
            )
        );
    }

    [NeedsTheory(Needs.Browser), InlineData(1400), InlineData(360)]
    public async Task The_report_opens_with_its_verdict_and_needs_nothing_but_itself(int width)
    {
        string address = new Uri(Path.Combine(stage.Results, "report.html")).AbsoluteUri;
        await using Tab tab = await stage.OpenAsync(width, address);
        await tab.Page.GotoAsync(address);
        await Expect(tab[".answer"]).ToContainTextAsync(["things", "objects and 1 cloud", "Yes"]);
        await Expect(tab[".contents a"])
            .ToContainTextAsync(["Stations", "Objects", "Light curves", "Clouds", "Density", "Population"]);
        Assert.InRange(await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, width);
        Assert.Empty(tab.Errors);
    }
}
