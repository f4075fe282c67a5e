using System.IO.Compression;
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
            "(?s)What needs attention.*1 manoeuvre: Imager.*2 rejected inputs.*Uncertainty of position",
            File.ReadAllText(_scratch["mixed/report.html"])
        );
        Assert.Contains("mixed.gz:5: the station \"NOWHERE\" is unknown", _errors.ToString());
        Assert.Equal(File.ReadAllText(_scratch["clean/states.csv"]), File.ReadAllText(_scratch["mixed/states.csv"]));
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
