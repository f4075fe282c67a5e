using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Fusion.Browser.Tests;

/// <summary>The list of attention, and the labels that say what each number is.</summary>
public partial class ConsoleTests
{
    /// <summary>What the demo's list must say of each thing that happens in it, and where its evidence leads.</summary>
    private static readonly (string Kind, string Text, string Evidence)[] Happenings =
    [
        ("close-approach", @"Mover and Intruder will pass \d+ m apart at 07-28 0", "Encounter plane"),
        ("breakup", "Stage broke up at about 07-27 (19:5|20:0)", "Cloud of Stage"),
        ("storm", @"A storm raised the density at \d+ km to as much as [12]\.\d times", "Its band"),
        ("manoeuvre", @"Mover manoeuvred by 0\.[45]\d* m/s at about 07-27 0(1:5|2:0)", "Ground track"),
        ("station", @"Norway.*s ranges are [56]\d", "Bias in range"),
        ("attitude", @"Relay began to spin .* light repeats every 1[12]\.\d+.* may be a multiple", "Light curve"),
    ];

    [NeedsFact(Needs.Browser)]
    public async Task The_overview_the_api_and_the_report_name_what_happened_with_its_evidence_and_cure()
    {
        await using Tab tab = await stage.OpenAsync();
        IAPIResponse response = await tab.Page.APIRequest.GetAsync("/api/v1/attention?since=all");
        JsonElement[] items = [.. (await response.JsonAsync())!.Value.GetProperty("items").EnumerateArray()];
        string report = await File.ReadAllTextAsync(Path.Combine(stage.Results, "report.html"));
        foreach (var (kind, text, evidence) in Happenings)
        {
            JsonElement item = items.First(one => one.GetProperty("kind").GetString() == kind);
            Assert.Matches(text, item.GetProperty("text").GetString());
            Assert.Matches($"data-kind=\"{kind}\">.{{0,80}}<p>{text}", report);
            await tab.GoAsync("/?since=all");
            ILocator row = tab[$"#attention [data-kind={kind}]"].First;
            await Expect(row).ToContainTextAsync(new Regex(text));
            string cure = (await row.Locator("a").Last.GetAttributeAsync("href"))!;
            Assert.True((await tab.Page.APIRequest.GetAsync(cure)).Ok, cure);
            await row.Locator("a").First.ClickAsync();
            await tab.ShowsAsync(evidence, "main");
        }

        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task Since_drops_what_is_over_and_keeps_what_still_holds()
    {
        await using Tab tab = await stage.OpenAsync(width: 360);
        await tab.GoAsync("/");
        await tab.ShowsAsync("New: found 07-27 02:", "[data-kind=manoeuvre]:has-text('Mover')");

        await tab["[name=since]"].SelectOptionAsync("8h");

        await Expect(tab["[data-kind=manoeuvre]:has-text('Mover')"]).ToHaveCountAsync(0);
        await tab.ShowsAsync("Found 07-26", "[data-kind=station]:has-text('Norway')");
        Assert.EndsWith("?since=8h", tab.Page.Url);
        Assert.Equal(400, (await tab.Page.APIRequest.GetAsync("/api/v1/attention?since=soon")).Status);
        Assert.Empty(tab.Errors);
    }

    [NeedsFact(Needs.Browser)]
    public async Task Each_label_says_what_its_number_is()
    {
        await using Tab tab = await stage.OpenAsync();
        await tab.GoAsync("/events?kind=manoeuvre");
        await Expect(tab["th"]).ToContainTextAsync(["When (UTC)", "Found (UTC)"]);
        await Expect(tab["tr:has-text('Mover') td"].Nth(2)).ToHaveTextAsync(new Regex("^07-27 0(1:5|2:0)"));
        await Expect(tab["tr:has-text('Mover') td"].Nth(3)).ToHaveTextAsync(new Regex("^2019-07-27 02:[34]"));

        await tab.GoAsync("/density");
        await Expect(tab[".tiles div:has-text('Its band')"]).ToContainTextAsync(new Regex(@"[+−]?\d+ to \+\d+ %"));
        string[] times = [.. (await tab[".tiles div:has-text('Describes') dd"].AllTextContentsAsync())];
        Assert.True(string.CompareOrdinal(times[0], times[1][^11..]) < 0, string.Join(" | ", times));
        Assert.StartsWith("07-27", times[0]);

        await tab.GoAsync("/clouds?id=Stage");
        await Expect(tab[".tiles dt"]).ToContainTextAsync(["Fragments in orbit", "Handed over so far"]);
        Assert.Empty(tab.Errors);
    }
}
