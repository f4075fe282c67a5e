using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Fusion.Browser.Tests;

/// <summary>Finding one's way: the navigation, paging, filters, names and signing in.</summary>
public partial class ConsoleTests
{
    [NeedsFact(Needs.Browser)]
    public async Task The_navigation_reaches_every_view_in_two_lines_of_a_telephone()
    {
        await using Tab tab = await stage.OpenAsync(width: 360);
        HashSet<string> reached = [];
        await tab.GoAsync("/events");
        foreach (string task in await tab[".bar nav a"].AllTextContentsAsync())
        {
            await tab[$".bar nav a:text-is('{task}')"].ClickAsync();
            await Expect(tab[".bar nav [aria-current=true]"]).ToHaveTextAsync(task);
            await tab.Page.EvaluateAsync(
                "new Promise(go => document.readyState === 'complete' ? go() : addEventListener('load', () => go()))"
            );
            foreach (string line in (string[])[".bar nav a", ".subnav a"])
            {
                Assert.Equal(
                    1,
                    await tab[line].EvaluateAllAsync<int>("all => new Set(all.map(a => a.offsetTop)).size")
                );
            }

            reached.UnionWith(await tab[".subnav a"].EvaluateAllAsync<string[]>("all => all.map(a => a.pathname)"));
        }

        Assert.Equal(Web.ConsoleRoutes.Views.Select(view => view.Path).Except(["/object"]).Order(), reached.Order());
    }

    [NeedsFact(Needs.Browser)]
    public async Task Paging_shows_the_top_of_the_page_keeps_the_focus_and_never_runs_past_the_end()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.Page.SetViewportSizeAsync(1400, 500);
        await tab.GoAsync("/catalogue");
        await tab["tbody tr"].Last.ScrollIntoViewIfNeededAsync();

        await tab.Page.GetByText("Next").PressAsync("Enter");

        await Expect(tab[".pager a:text('Previous')"]).ToBeFocusedAsync();
        await Expect(tab[".pager a:text('Previous')"]).ToBeInViewportAsync();
        await Expect(tab["tbody tr"].First).ToBeInViewportAsync();
        await tab.GoAsync("/catalogue?offset=5000");
        await tab.ShowsAsync("51 to ", ".pager");
        await Expect(tab["tbody tr"].First).ToBeVisibleAsync();
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task The_filter_of_events_offers_every_kind_that_there_is()
    {
        await using Tab tab = await stage.OpenAsync();
        IAPIResponse response = await tab.Page.APIRequest.GetAsync("/api/v1/events?limit=10000");
        var events = (await response.JsonAsync())!.Value.GetProperty("items").EnumerateArray();
        HashSet<string> kinds = [.. events.Select(one => one.GetProperty("event").GetString()!)];

        await tab.GoAsync("/events?kind=breakup");

        Assert.Contains("station-bias", kinds);
        Assert.Superset(
            kinds,
            (await tab["[name=kind] option"].EvaluateAllAsync<string[]>("all => all.map(o => o.value)")).ToHashSet()
        );
    }

    /// <summary>One small service stands for several cases, since each start costs seconds.</summary>
    [NeedsFact(Needs.Browser)]
    public async Task A_new_user_signs_in_sends_one_pass_and_is_never_misled()
    {
        const string Token = "a-token-of-some-length";
        using var served = new Served("serve", "--token", Token);
        string url = await served.UrlAsync();
        await using (Tab stranger = await stage.OpenAsync(360, url, token: "a-token-that-is-wrong"))
        {
            await stranger.Page.GotoAsync("/");
            await stranger.ShowsAsync("That token was not accepted");
            await stranger.ShowsAsync("give the token as the password");
        }

        await using Tab tab = await stage.OpenAsync(360, url, Token);
        await tab.GoAsync("/send");
        await SendAsync("stations.csv", "name,lat_deg,lon_deg,alt_m,range_sigma_m\nHome,0,0,0,10\n");
        await SendAsync(
            "catalog.csv",
            "object,name,epoch_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s\n"
                + "37386,NOSS 3-5 (A),2019-07-26T03:45:00Z,7400000,0,0,0,3300,6560\n"
        );
        await SendAsync(
            "pass.csv",
            "time_utc,station,object,range_m\n2019-07-26T03:45:00Z,Home,37386,1022000\n"
                + "2019-07-26T03:45:00Z,Away,37386,1022000\n2019-02-30T00:00:00Z,Home,37386,5\n"
        );
        await Expect(tab["#receipts code"].First).ToBeInViewportAsync(new() { Ratio = 1 });
        await tab.Page.SetViewportSizeAsync(600, 900);
        Assert.Equal(
            1,
            await tab["#receipts th:text('Line')"]
                .EvaluateAsync<int>(
                    "th => { const r = new Range(); r.selectNodeContents(th); return r.getClientRects().length; }"
                )
        );

        await tab.GoAsync("/");
        await tab.ShowsAsync("1 row waits unused, the first at pass.csv:3", "#attention");
        await tab.ShowsAsync("Close approaches are not screened", "#attention");
        await tab.GoAsync("/stations");
        await Expect(tab[".banner.plain"]).ToContainTextAsync("tested");
        await Expect(tab["main .good"]).ToHaveCountAsync(0);

        await tab.GoAsync("/object?id=noss 3-5 (a)");
        await tab.ShowsAsync("37386", "h1");
        await Expect(tab["svg text:has-text('Time (UTC')"].Last).ToContainTextAsync("2019");
        await Expect(tab["main"]).Not.ToContainTextAsync(new Regex(@"UTC, 19\d\d"));

        // What a service that was started again with another token answers.
        await tab.Page.RouteAsync("**/object?*", route => route.FulfillAsync(new() { Status = 401 }));
        await tab.ShowsAsync("Signed out", "#link");
        await Expect(tab["#offline a"]).ToHaveTextAsync("Sign in again");
        await Expect(tab["#offline"]).Not.ToContainTextAsync("Trying again");

        async Task SendAsync(string name, string text)
        {
            var file = new FilePayload
            {
                Name = name,
                MimeType = "text/csv",
                Buffer = System.Text.Encoding.UTF8.GetBytes(text),
            };
            await tab["#files"].SetInputFilesAsync(file);
            await Expect(tab[$"#receipts h3:has-text('{name}')"]).ToContainTextAsync("accepted");
        }
    }

    [NeedsFact(Needs.Browser)]
    public async Task An_object_is_found_in_any_letter_case_and_its_download_has_its_name()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/object?id=mOVER");

        IDownload download = await tab.Page.RunAndWaitForDownloadAsync(() =>
            tab.Page.GetByText("Download OPM").ClickAsync()
        );

        Assert.Equal("Mover.opm", download.SuggestedFilename);
        Assert.True((await tab.Page.APIRequest.GetAsync("/api/v1/objects/mover/state")).Ok);
        Assert.Empty(tab.Errors);
    }
}
