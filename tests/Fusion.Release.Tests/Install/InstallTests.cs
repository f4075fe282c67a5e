using System.Diagnostics;
using System.IO.Compression;
using System.Reflection;
using System.Text.RegularExpressions;

namespace Fusion.Release.Tests;

/// <summary>What a stranger does first, each time in an empty folder outside the checkout.</summary>
public sealed class InstallTests : IDisposable
{
    private const string TestCommand = "dotnet test -c Release";
    private static readonly string[] Libraries =
    [
        "Astrodynamics",
        "Characterization",
        "Clouds",
        "Conjunctions",
        "Density",
        "Estimation",
        "Population",
        "Simulation",
        "Tracking",
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [NeedsFact(Needs.Git)]
    public async Task Packed_here_the_tool_runs_the_demo_and_tracks_a_file_and_the_libraries_run_their_example_without_Akka()
    {
        string configuration = GetType().Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration,
            examples = Path.Combine(Folders.Repository, "examples");
        await RunAsync(
            ["dotnet", "pack", "--no-build", "-c", configuration, "-o", _scratch["packages"]],
            Folders.Repository
        );
        Assert.Equal(Libraries.Append("Cli").Select(Package).Order(), Directory.GetFiles(_scratch["packages"]).Order());
        foreach (string library in Libraries)
        {
            using ZipArchive package = ZipFile.OpenRead(Package(library));
            Assert.NotNull(package.GetEntry($"lib/net10.0/Fusion.{library}.xml"));
        }

        string fusion = _scratch["tools/fusion"];
        await RunAsync(["dotnet", "tool", "install", "Fusion.Cli", "--tool-path", "tools", "--source", "packages"]);
        Assert.StartsWith(FrozenFiles.Version, await RunAsync([fusion, "--version"]));
        AssertEveryMethod(await RunAsync([fusion, "demo"]));
        await RunAsync([
            fusion,
            "track",
            $"{examples}/observations.csv",
            "--stations",
            $"{examples}/stations.csv",
            "--catalog",
            $"{examples}/catalog.csv",
            "--out",
            "results",
        ]);
        AssertTracked(_scratch["results"]);

        // Restored into a folder of its own, so that no earlier pack of the same version can stand in.
        string example = Directory.CreateDirectory(_scratch["example"]).FullName;
        Array.ForEach(Directory.GetFiles($"{examples}/library"), file =>
            File.Copy(file, Path.Combine(example, Path.GetFileName(file)))
        );
        string cache = (await RunAsync(["dotnet", "nuget", "locals", "global-packages", "--list"]))
            .Split(": ", 2)[1]
            .Trim();
        await RunAsync(
            [
                "dotnet",
                "restore",
                "--packages",
                _scratch["restored"],
                "--source",
                _scratch["packages"],
                "--source",
                cache,
            ],
            example
        );
        Match result = Regex.Match(
            await RunAsync(["dotnet", "run", "--no-restore"], example),
            @"Tracking\.\s+At .* the error is (\d+) m, and the sigma (\d+) m"
        );
        Assert.InRange(
            int.Parse(result.Groups[1].Value, null),
            0,
            Math.Min(100, 3 * int.Parse(result.Groups[2].Value, null))
        );
        Assert.Equal(
            ["fusion.astrodynamics", "fusion.estimation", "fusion.tracking", "mathnet.numerics"],
            Directory.GetDirectories(_scratch["restored"]).Select(Path.GetFileName).Order()
        );

        string Package(string name) => _scratch[$"packages/Fusion.{name}.{FrozenFiles.Version}.nupkg"];
    }

    /// <summary>All but the command that runs the tests, which is the one that runs this.</summary>
    [NeedsFact(Needs.Git)]
    public async Task In_a_clone_of_a_git_URL_every_command_of_the_readme_works()
    {
        string clone = _scratch["clone"];
        await RunAsync([
            Needs.Value(Needs.Git),
            "clone",
            "--depth",
            "1",
            new Uri(Folders.Repository).AbsoluteUri,
            clone,
        ]);
        List<string> commands = [.. Markdown.Commands(await File.ReadAllTextAsync($"{clone}/README.md"))];
        Assert.Equal(1, commands.IndexOf(TestCommand));
        Assert.Contains($"\n{TestCommand} ", await File.ReadAllTextAsync($"{clone}/.ci/run"));
        foreach (string[] words in commands.Except([TestCommand]).Select(Markdown.Words))
        {
            string[] command = words is ["fusion", .. var rest]
                ? [_scratch["home/.dotnet/tools/fusion"], .. rest]
                : words;
            string output = await (
                words.Contains("--serve") ? WatchAsync(Start(command, clone)) : RunAsync(command, clone)
            );
            if (words.Contains("demo"))
            {
                AssertEveryMethod(output);
            }
        }

        AssertTracked($"{clone}/results");
        Assert.Empty(await RunAsync([Needs.Value(Needs.Git), "status", "--porcelain"], clone));
    }

    private static void AssertEveryMethod(string demo) =>
        Assert.All(["Low orbits", "Attitude of", "Storm", "Breakup", "Population"], (string line) =>
            Assert.Matches($@"(?m)^ +{line}.*\d", demo)
        );

    private static void AssertTracked(string results)
    {
        Assert.Equal(5, Regex.Count(File.ReadAllText($"{results}/states.csv"), ",tracking"));
        Assert.True(File.Exists($"{results}/report.html"));
    }

    /// <summary>Lets a live demo play to its end, at once and on a free port, and looks at its page.</summary>
    private static async Task<string> WatchAsync(ProcessStartInfo start)
    {
        (start.Environment["FUSION_HTTP"], start.Environment["FUSION_SPEED"], start.RedirectStandardError) = (
            "127.0.0.1:0",
            "1e7",
            false
        );
        using Process demo = Process.Start(start)!;
        try
        {
            string output = "";
            while (!output.Contains("still at", StringComparison.Ordinal))
            {
                output +=
                    (
                        await demo.StandardOutput.ReadLineAsync().WaitAsync(Programs.Patience)
                        ?? throw new IOException($"it ended after:\n{output}")
                    ) + "\n";
            }

            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            Assert.Contains(
                "<html",
                await http.GetStringAsync(Regex.Match(output, @"ready http=(\S+)").Groups[1].Value)
            );
            return output;
        }
        finally
        {
            demo.Kill();
            await demo.WaitForExitAsync();
        }
    }

    private Task<string> RunAsync(string[] command, string? folder = null) =>
        Programs.RunAsync(Start(command, folder ?? _scratch.Folder), patience: 3 * Programs.Patience);

    private ProcessStartInfo Start(string[] command, string folder)
    {
        ProcessStartInfo start = Programs.Start(command[0], command[1..], folder);

        // A build's worker that lingered would hold the output open.
        (start.Environment["MSBUILDDISABLENODEREUSE"], start.Environment["DOTNET_NOLOGO"]) = ("1", "1");
        if (command[0] != "dotnet")
        {
            start.Environment["TMPDIR"] = _scratch.Folder;
        }
        else if (command.Contains("--global"))
        {
            (
                start.Environment["DOTNET_CLI_HOME"],
                start.Environment["DOTNET_ADD_GLOBAL_TOOLS_TO_PATH"],
                start.Environment["DOTNET_GENERATE_ASPNET_CERTIFICATE"]
            ) = (_scratch["home"], "0", "0");
        }

        return start;
    }
}
