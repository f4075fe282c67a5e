using System.Text.RegularExpressions;

namespace Fusion.Release.Tests;

/// <summary>Finds the commands that a page shows.</summary>
internal static class Markdown
{
    /// <summary>
    /// The lines of its fenced blocks, less their comments, except in blocks that are marked as something else than
    /// <c>sh</c>.
    /// </summary>
    public static IEnumerable<string> Commands(string page) =>
        Regex
            .Matches(page, @"(?ms)^```(\w*)\n(.*?)^```$")
            .Where(block => block.Groups[1].Value is "" or "sh")
            .SelectMany(block => block.Groups[2].Value.Split('\n'))
            .Select(line => Regex.Replace(line, @"(^|\s+)#.*", ""))
            .Where(line => line.Length > 0);

    /// <summary>A command's words, up to any redirection.</summary>
    public static string[] Words(string command) =>
        [
            .. System
                .CommandLine.Parsing.CommandLineParser.SplitCommandLine(command)
                .TakeWhile(word => word is not (">" or "|")),
        ];
}
