using System.IO.Enumeration;
using Fusion.Formats;

namespace Fusion.Cli.Tests;

/// <summary>The commands leave a user's files alone, and say what is wrong before they work.</summary>
public sealed class OwnFilesTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly StringWriter _out = new(),
        _errors = new();

    private string[] Track =>
        [
            "track",
            _scratch.Write("seen.csv", string.Join('\n', File.ReadLines(Example("observations.csv")).Take(6))),
            "--stations",
            Example("stations.csv"),
            "--catalog",
            Example("catalog.csv"),
        ];

    public void Dispose()
    {
        _scratch.Dispose();
        _out.Dispose();
        _errors.Dispose();
    }

    [Fact]
    public async Task A_run_writes_only_the_names_that_it_checked_first_and_its_replay_keeps_the_limit_of_a_prediction()
    {
        Assert.Equal(0, await RunAsync([.. Track, "--out", _scratch["out"], "--record", _scratch["run.fusion"]]));
        Assert.All(File.ReadLines(_scratch["out/" + ResultFolder.Manifest]).Skip(1), name =>
            Assert.Contains(ResultFolder.RunFiles, pattern => FileSystemName.MatchesSimpleExpression(pattern, name))
        );
        Assert.Equal(
            2,
            await RunAsync(["replay", _scratch["run.fusion"], "--out", _scratch["far"], "--at", "2091-01-01"])
        );
        Assert.Contains("limit of 10 years", $"{_errors}", StringComparison.Ordinal);
        Assert.False(Directory.Exists(_scratch["far"]));
    }

    [Theory]
    [InlineData("events.csv")]
    [InlineData("run.fusion")]
    public async Task A_file_in_the_way_is_named_and_kept(string name)
    {
        string mine = _scratch.Write(name, "mine");
        Assert.Equal(2, await RunAsync([.. Track, "--out", _scratch.Folder, "--record", _scratch["run.fusion"]]));
        Assert.Contains($"fusion: {mine}: ", $"{_errors}", StringComparison.Ordinal);
        Assert.Equal(("mine", 2), (File.ReadAllText(mine), Directory.GetFileSystemEntries(_scratch.Folder).Length));
    }

    [Fact]
    public async Task Convert_reads_the_code_page_that_it_is_given()
    {
        File.WriteAllBytes(_scratch["stations.csv"], [.. "name,lat_deg,lon_deg\n"u8, 0xCC, 0xE8, 0xF0, .. ",1,2\n"u8]);
        Assert.Equal(0, await RunAsync(["convert", _scratch["stations.csv"], "--encoding", "1251"]));
        Assert.Equal(("", true), ($"{_errors}", $"{_out}".Contains("\nМир,1,2,", StringComparison.Ordinal)));
    }

    private static string Example(string name) => Path.Combine(Folders.Repository, "examples", name);

    private Task<int> RunAsync(string[] arguments) => Tool.RunAsync(arguments, new(_out, _errors), _ => null);
}
