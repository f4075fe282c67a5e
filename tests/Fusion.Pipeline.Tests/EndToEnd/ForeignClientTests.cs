using System.Text.RegularExpressions;
using Xunit.Abstractions;

namespace Fusion.Pipeline.Tests;

public sealed partial class ForeignClientTests(ITestOutputHelper output)
{
    /// <summary>Runs the page's own shell blocks, with only the broker's address changed.</summary>
    [NeedsFact(Needs.Kcat)]
    public async Task Kcat_and_protoc_send_an_observation_and_read_its_state_as_the_docs_say()
    {
        using var scratch = new Scratch();
        using var broker = new MockKafka();
        Directory.CreateSymbolicLink(scratch["protos"], Path.Combine(Folders.Repository, "protos"));
        string[] blocks =
        [
            .. ShellBlock()
                .Matches(await File.ReadAllTextAsync(Path.Combine(Folders.Repository, "docs/connect-a-sensor.md")))
                .Select(block => block.Groups[1].Value),
        ];
        using ServeProcess node = await ServeProcess.StartAsync(
            output,
            "--state",
            scratch["state"],
            "--kafka",
            broker.Address
        );
        await RunAsync(blocks[0]);
        string state = "";
        await Programs.Until("the observed state is published", async () =>
            (state = await RunAsync(blocks[1])).Contains("last_observed", StringComparison.Ordinal)
        );
        Assert.Contains("object: \"99001\"", state, StringComparison.Ordinal);
        Assert.Contains("status: STATUS_TRACKING", state, StringComparison.Ordinal);

        Task<string> RunAsync(string script)
        {
            var start = Programs.Start("bash", ["-eo", "pipefail", "-c", script], scratch.Folder);
            start.Environment["BROKER"] = broker.Address;
            start.Environment["PATH"] = $"{Path.GetDirectoryName(Needs.Value(Needs.Kcat))}:{start.Environment["PATH"]}";
            return Programs.RunAsync(start);
        }
    }

    [GeneratedRegex("```sh\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex ShellBlock();
}
