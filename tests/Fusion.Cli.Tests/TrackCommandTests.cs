using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using Fusion.Formats;

namespace Fusion.Cli.Tests;

/// <summary><c>fusion track</c> on the README's example, through the whole pipeline.</summary>
public sealed class TrackCommandTests : IDisposable
{
    private static readonly string Observations = Example("observations.csv");

    private readonly Scratch _scratch = new();
    private readonly StringWriter _out = new(),
        _errors = new();

    public void Dispose()
    {
        _scratch.Dispose();
        _out.Dispose();
        _errors.Dispose();
    }

    [Fact]
    public async Task Bad_rows_are_named_and_the_rest_give_the_same_orbits_gzipped()
    {
        Assert.Equal(0, await TrackAsync(Observations, "clean", "--oem-step", "3600"));
        Assert.Contains("1 manoeuvre", _out.ToString());
        Assert.Equal(
            Column("clean/states.csv", "object").Length,
            Directory.GetFiles(_scratch["clean/orbits"], "*.oem").Length
        );

        string[] lines = File.ReadAllLines(Observations),
            cells = lines[1].Split(',');
        using (
            var packed = new StreamWriter(new GZipStream(File.Create(_scratch["mixed.gz"]), CompressionLevel.Fastest))
        )
        {
            string[] bad =
            [
                string.Join(',', ["2019-02-30T00:00:00Z", .. cells[1..]]),
                "",
                string.Join(',', [cells[0], "NOWHERE", .. cells[2..]]),
            ];
            packed.Write(string.Join('\n', [.. lines[..2], .. bad, .. lines[2..]]));
        }

        Assert.Equal(2, await TrackAsync(_scratch["mixed.gz"], "mixed", "--strict"));
        Assert.Equal(["3", "5"], Column("mixed/rejected.csv", "line"));
        Assert.Matches(
            "(?s)What needs attention.*Imager manoeuvred.*1 row waits.*1 rejected input.*Uncertainty of position",
            File.ReadAllText(_scratch["mixed/report.html"])
        );
        Assert.Contains("mixed.gz:5: the station \"NOWHERE\" is unknown", _errors.ToString());
        Assert.Equal(File.ReadAllText(_scratch["clean/states.csv"]), File.ReadAllText(_scratch["mixed/states.csv"]));
    }

    [Fact]
    public async Task A_run_is_scored_against_a_truth_that_never_reaches_its_filters()
    {
        string[] truth = File.ReadAllLines(Example("truth.csv"));
        string[] moved = truth[1].Split(',');
        moved[2] = $"{double.Parse(moved[2], CultureInfo.InvariantCulture) + 50_000:F0}";
        string unknown = string.Join(',', ["Nobody", .. moved[1..]]);
        string file = _scratch.Write("truth.csv", string.Join('\n', [.. truth, string.Join(',', moved), unknown]));

        Assert.Equal(0, await TrackAsync(Observations, "scored", "--truth", file));
        Assert.Equal(0, await TrackAsync(Observations, "plain"));

        Assert.Equal(File.ReadAllText(_scratch["plain/states.csv"]), File.ReadAllText(_scratch["scored/states.csv"]));
        Assert.Contains("5 of 6 inside the 99 % ellipsoid; 1 wrong with no warning. 1 true position had no", $"{_out}");
        Assert.Equal(["1", "0", "1", "1", "1", "1", ""], Column("scored/truth-errors.csv", "inside_99"));
        Assert.Equal(["0", "0", "0", "1", "0"], Column("scored/quality.csv", "manoeuvres"));
        JsonNode summary = JsonNode.Parse(File.ReadAllText(_scratch["scored/summary.json"]))!;
        Assert.InRange((double)summary["truth"]!["worst_error_m"]!, 49_000, 51_000);
        Assert.Equal(0, (int)summary["covariances"]!["objects_in_doubt"]!);
    }

    [Fact]
    public async Task A_truth_in_kilometres_is_refused_with_its_line()
    {
        string file = _scratch.Write("km.csv", "object,epoch_utc,x_m,y_m,z_m\nImager,2019-07-27T00:00:00Z,7000,0,0\n");
        Assert.Equal(2, await TrackAsync(Observations, "none", "--truth", file));
        Assert.Contains("km.csv:2: the position is not in orbit", _errors.ToString());
    }

    [Fact]
    public async Task With_no_catalogue_and_no_tags_objects_are_found_and_named()
    {
        string[][] rows = [.. File.ReadLines(Observations).Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], "object");
        string untagged = _scratch.Write(
            "untagged.csv",
            string.Join('\n', rows.Select(cells => string.Join(',', cells.Where((_, i) => i != column))))
        );
        Assert.Equal(
            0,
            await RunAsync(["track", untagged, "--stations", Example("stations.csv"), "--out", _scratch["found"]])
        );
        Assert.Contains("new-object", Column("found/events.csv", "event"));
        Assert.All(Column("found/states.csv", "object"), name => Assert.StartsWith("NEW-", name));
    }

    [
        Theory,
        InlineData("--gravity", "99", "--gravity: the field ends at degree 36"),
        InlineData("--at", "tomorrow", "\"tomorrow\", which is not a time"),
        InlineData("--filter", "pf", "'pf' not recognized"),
        InlineData("--eop", "absent.txt", "absent.txt: no such file"),
        InlineData("--gravty", "8", "--gravty")
    ]
    public async Task A_wrong_option_ends_with_2_and_says_why(string option, string value, string message)
    {
        Assert.Equal(2, await TrackAsync(Observations, "none", option, value));
        Assert.Contains(message, _errors.ToString());
        Assert.False(File.Exists(_scratch["none/states.csv"]));
    }

    [Fact]
    public async Task An_option_comes_from_the_command_line_then_the_environment_then_the_file()
    {
        string[] arguments =
        [
            "track",
            Observations,
            "--out",
            _scratch["none"],
            "--config",
            _scratch.Write("fusion.ini", "gravity = from-file\n"),
        ];
        await RunAsync(arguments);
        await RunAsync(arguments, "from-environment");
        await RunAsync([.. arguments, "--gravity", "from-line"], "from-environment");
        Assert.Matches("(?s)from-file.*from-environment.*from-line", _errors.ToString());
    }

    private static string Example(string name) => Path.Combine(Folders.Repository, "examples", name);

    private string[] Column(string file, string name) =>
        [.. CsvTable.Rows(InputFile.FromPath(_scratch[file])).Select(row => row.Text(name))];

    private Task<int> TrackAsync(string observations, string folder, params string[] more) =>
        RunAsync([
            "track",
            observations,
            "--stations",
            Example("stations.csv"),
            "--catalog",
            Example("catalog.csv"),
            "--out",
            _scratch[folder],
            .. more,
        ]);

    private Task<int> RunAsync(string[] arguments, string? gravity = null) =>
        Tool.RunAsync(arguments, new(_out, _errors), name => name == "FUSION_GRAVITY" ? gravity : null);
}
