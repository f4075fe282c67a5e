using System.Text.RegularExpressions;
using Fusion.Cli;

namespace Fusion.Release.Tests;

public class ManualTests
{
    public static TheoryData<string> Pages =>
        [
            "README.md",
            .. Directory
                .GetFiles(Path.Combine(Folders.Repository, "docs"), "*.md")
                .Select(file => $"docs/{Path.GetFileName(file)}"),
        ];

    [Fact]
    public void The_reference_of_commands_is_the_tools_own_help()
    {
        string page = File.ReadAllText(CommandReference.Page);
        Assert.True(page == CommandReference.Rewrite(page), "docs/commands.md is out of date: run .ci/freeze");
    }

    [Fact]
    public void The_readme_lists_every_page() =>
        Assert.All(Pages.Skip<string>(1), page => Assert.Contains($"]({page})", Read("README.md")));

    [Theory, MemberData(nameof(Pages))]
    public void Each_command_that_a_page_shows_parses(string page) =>
        Assert.All(
            Markdown.Commands(Read(page)).Select(Markdown.Words).Where(words => words is ["fusion", ..]),
            words =>
            {
                System.CommandLine.ParseResult parsed = Surface.Root().Parse(words[1..]);
                Typos.Refuse(parsed, words[1..]);
                Assert.Empty(parsed.Errors);
            }
        );

    [Theory, MemberData(nameof(Pages))]
    public void Each_link_leads_to_a_file_and_a_heading_that_exist(string page) =>
        Assert.All(Regex.Matches(Read(page), @"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)"), link =>
        {
            string target =
                link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value);
            Assert.True(Path.Exists(Path.Combine(Folders.Repository, target)), $"there is no {target}");
            if (link.Groups[2].Success)
            {
                Assert.Contains(
                    link.Groups[2].Value,
                    Regex
                        .Matches(Read(target), "(?m)^#+ (.*)$")
                        .Select(heading =>
                            Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
                        )
                );
            }
        });

    private static string Read(string page) => File.ReadAllText(Path.Combine(Folders.Repository, page));
}
