namespace Fusion.Formats.Tests;

/// <summary>What a run leaves of an earlier one in its folder.</summary>
public sealed class ResultFolderTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_run_removes_what_an_earlier_one_wrote_and_nothing_else()
    {
        Run("states.csv", "orbits/1.opm", "orbits/2.opm", "warnings/a.cdm", "edited.csv");
        _scratch.Write("out/orbits/mine.txt", "mine");
        File.SetLastWriteTimeUtc(_scratch["out/edited.csv"], DateTime.UtcNow.AddMinutes(1));
        Run("states.csv", "orbits/1.opm");
        Assert.Equal(["edited.csv", "orbits", "orbits/1.opm", "orbits/mine.txt", "states.csv"], Left());
    }

    [Fact]
    public void A_run_whose_file_is_an_input_stays_while_the_runs_that_read_it_replace_one_another()
    {
        Run("observations.csv", "truth.csv");
        using var scope = new InputScope(_ => { });
        _ = InputFile.FromPath(_scratch["out/observations.csv"]).Head();
        Run("first.csv");
        Run("second.csv");
        Assert.Equal(["observations.csv", "second.csv", "truth.csv"], Left());
    }

    [Fact]
    public void A_name_in_the_list_cannot_lead_out_of_the_folder()
    {
        string mine = _scratch.Write("mine.csv", "mine");
        Run("states.csv");
        File.AppendAllLines(_scratch[$"out/{ResultFolder.Manifest}"], ["../mine.csv", mine]);
        Run("states.csv");
        Assert.True(File.Exists(mine));
    }

    private void Run(params string[] names)
    {
        using var folder = new ResultFolder(_scratch["out"]);
        foreach (string name in names)
        {
            using TextWriter writer = folder.CreateText(name);
            writer.Write(name);
        }

        folder.Commit();
    }

    private IEnumerable<string> Left() =>
        Directory
            .GetFileSystemEntries(_scratch["out"], "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(_scratch["out"], path).Replace('\\', '/'))
            .Where(name => name != ResultFolder.Manifest)
            .Order(StringComparer.Ordinal);
}
