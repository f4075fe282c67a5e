using System.Text.RegularExpressions;
using Fusion.Astrodynamics;

namespace Fusion.Formats.Tests;

/// <summary>The manual's example of each format.</summary>
public sealed class ManualTests
{
    [Fact]
    public void Every_example_of_an_input_is_read_whole()
    {
        string manual = File.ReadAllText(Path.Combine(Folders.Repository, "docs", "formats.md"));
        string[] examples =
        [
            .. Regex
                .Matches(
                    manual[manual.IndexOf("## Tables", StringComparison.Ordinal)..],
                    "```(?:text|csv|json)\r?\n([^`]+)```"
                )
                .Select(block => block.Groups[1].Value),
        ];
        Assert.InRange(examples.Length, 20, int.MaxValue);
        Assert.All(examples, example =>
        {
            List<Notice> notices = [];
            InputFile file = Samples.File(example).Noting(notices.Add);
            Assert.True(Count(file, example) > 0);
            Assert.Empty(notices);
        });
    }

    private static int Count(InputFile file, string example)
    {
        if (example.Contains("UT1-UTC"))
        {
            return EarthOrientationReader.Read(file).Days.Length;
        }

        if (example.Contains("F10.7"))
        {
            return SpaceWeatherReader.Read(file).Count;
        }

        if (example.Contains("gfc"))
        {
            return IcgemReader.Read(file).Degree;
        }

        InputItem[] items = [.. new InputReader(Earth.Nominal).Read(file)];
        Assert.DoesNotContain(items, item =>
            item is Rejection || (item is Notice notice && notice.Text.Contains("not used"))
        );
        return items.Count(item => item is not Notice);
    }
}
