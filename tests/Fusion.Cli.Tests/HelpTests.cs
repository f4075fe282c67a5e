using System.CommandLine;

namespace Fusion.Cli.Tests;

public class HelpTests
{
    public static TheoryData<string> Commands => [.. Paths(Root(), "")];

    [Theory, MemberData(nameof(Commands))]
    public async Task Help_gives_an_example_of_the_command_that_parses(string command)
    {
        var (code, help) = await RunAsync($"{command} --help");
        string example = help.Split("Usage:")[0]
            .Split('\n', StringSplitOptions.TrimEntries)
            .Single(line => line.StartsWith("Example: ", StringComparison.Ordinal));
        Assert.Equal(0, code);
        Assert.StartsWith($"Example: fusion {command}", example);
        Assert.Empty(OptionDefaults.Parse(Root(), example.Split(" > ")[0].Split(' ')[2..], _ => null).Errors);
    }

    [Theory]
    [InlineData("trak pass.tdm", "trak: no such command; did you mean track?\nSee fusion --help.")]
    [InlineData("population forcast", "did you mean forecast?\nSee fusion population --help.")]
    [InlineData(
        "track pass.tdm --statoins stations.csv",
        "--statoins: no such option; did you mean --stations?\nSee fusion track --help."
    )]
    [InlineData("track pass.tdm --catalogue=x", "did you mean --catalog?")]
    [InlineData("track pass.tdm -out results", "did you mean --out?")]
    [InlineData("track pass.tdm --space x", "did you mean --space-weather?")]
    [InlineData("serve --htp 127.0.0.1:0", "did you mean --http?")]
    [InlineData("convert --too tdm pass.csv", "did you mean --to?")]
    [InlineData("population forecast --confg a.ini", "did you mean --config?\nSee fusion population forecast --help.")]
    [InlineData("--versoin", "did you mean --version?")]
    [InlineData("demo --xylophone", "--xylophone: no such option\n")]
    public async Task A_slip_ends_with_exit_2_and_what_may_have_been_meant(string line, string expected)
    {
        var (code, text) = await RunAsync(line);
        Assert.Equal(2, code);
        Assert.Contains(expected, text);
    }

    [Fact]
    public async Task A_slip_in_the_configuration_file_gets_a_suggestion_too()
    {
        using var scratch = new Scratch();
        Assert.Contains(
            "did you mean gravity?",
            (await RunAsync($"track pass.tdm --config {scratch.Write("a.ini", "gravty = 8")}")).Text
        );
    }

    private static RootCommand Root() => Tool.Root(new(TextWriter.Null, TextWriter.Null));

    private static IEnumerable<string> Paths(Command command, string path) =>
        command.Subcommands.SelectMany(sub => Paths(sub, $"{path} {sub.Name}".Trim())).Prepend(path);

    private static async Task<(int Code, string Text)> RunAsync(string line)
    {
        using var text = new StringWriter { NewLine = "\n" };
        return (
            await Tool.RunAsync(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), new(text, text), _ => null),
            text.ToString()
        );
    }
}
