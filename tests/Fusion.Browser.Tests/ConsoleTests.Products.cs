using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Fusion.Browser.Tests;

/// <summary>The daily products, each reached as an analyst would reach it.</summary>
public partial class ConsoleTests
{
    [NeedsFact(Needs.Browser)]
    public async Task The_ranking_leads_to_a_pass_and_its_pointing_table()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/");
        await tab[".bar a:text('Plan')"].ClickAsync();
        await tab.ShowsAsync("Coming passes");
        await tab[".subnav a:text('What to look at next')"].ClickAsync();
        await tab["[name=station]"].SelectOptionAsync("Norway");
        await Expect(tab["tbody td:first-child"].Nth(1)).ToHaveTextAsync("2");

        await tab["tbody a[href*='view=passes']"].First.ClickAsync();

        await tab.ShowsAsync("Pointing of Norway at");
        await Expect(tab.Page.GetByRole(AriaRole.Img, new() { Name = "Path across the sky" })).ToBeVisibleAsync();
        Assert.Matches("^station,object,time_utc.*\nNorway,", await DownloadAsync(tab, "Download the pointing table"));
        await tab["[name=object]"].FillAsync("Navigatr");
        await tab.ShowsAsync("did you mean \"Navigator\"?");
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task Element_sets_are_filtered_and_downloaded()
    {
        await using Tab tab = await stage.OpenAsync(width: 360);
        await tab.GoAsync("/products?view=elements");

        await tab["[name=regime]"].SelectOptionAsync("geo");

        await Expect(tab["tbody td:first-child"]).ToHaveTextAsync(["Relay"]);
        Assert.Matches(@"^Relay\n1 8\d{4}U.{61}\n2 8.{66}\n$", await DownloadAsync(tab, "Download TLEs"));
        Assert.InRange(await tab.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 360);
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task The_demos_new_object_is_found_not_to_be_in_the_catalogue()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/products?view=identify");

        await tab["tbody a:has-text('NEW-20190726')"].First.ClickAsync();

        await tab.ShowsAsync("Candidates for NEW-");
        await Expect(tab["tbody tr"].First).ToContainTextAsync("not in the catalogue");
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task A_decaying_object_gets_a_window_and_a_ground_track()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/products?view=reentry");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var orbit = new StringContent(
            "object,epoch_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s,ballistic_m2_kg\n"
                + "Capsule,2019-07-28T00:00:00Z,6563137,0,0,0,4842.6,6109.9,0.015\n"
        );

        (await http.PostAsync(new Uri($"{stage.Url}/api/v1/files"), orbit)).EnsureSuccessStatusCode();

        await tab["tbody a:text('Capsule')"].ClickAsync();
        await tab.ShowsAsync("Where Capsule may come down");
        await tab.ShowsAsync("Solar activity assumed");
        await Expect(tab[".map .pin.here"]).ToBeVisibleAsync();
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task A_cloud_says_where_to_look_and_what_crosses_it_in_the_console_and_the_report()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/clouds");

        await tab.ShowsAsync("Svalbard", "[aria-label='Where to look']");
        await Expect(tab["[aria-label='Objects that cross the cloud'] tbody a"].First).ToBeVisibleAsync();
        Assert.Matches(
            "(?s)Where to look.*Svalbard.*Objects that cross the cloud",
            await File.ReadAllTextAsync(Path.Combine(stage.Results, "report.html"))
        );
        Assert.Empty(tab.Errors);
    }

    private static async Task<string> DownloadAsync(Tab tab, string button)
    {
        IDownload download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Page.GetByText(button).ClickAsync());
        return await File.ReadAllTextAsync(await download.PathAsync());
    }
}
