using System.Xml.Linq;

namespace Fusion.Cli.Tests;

public class LayoutTests
{
    private static readonly string[] Order =
    [
        "Astrodynamics",
        "Estimation",
        "Tracking",
        "Characterization",
        "Density",
        "Clouds",
        "Conjunctions",
        "Population",
        "Simulation",
        "Formats",
        "Pipeline",
        "Web",
        "Cli",
    ];

    private static readonly string[] Projects = Directory.GetDirectories(Path.Combine(Folders.Repository, "src"));

    [Theory]
    [InlineData("Fusion.sln"), InlineData("README.md"), InlineData("docker-compose.kafka.yml")]
    [
        InlineData("protos"),
        InlineData("src"),
        InlineData("tests"),
        InlineData("deploy"),
        InlineData("docs"),
        InlineData("examples")
    ]
    public void The_top_level_holds(string name) => Assert.True(Path.Exists(Path.Combine(Folders.Repository, name)));

    [Fact]
    public void References_point_only_to_earlier_projects() =>
        Assert.All(Projects, project =>
            Assert.All(Includes(project, "ProjectReference"), reference =>
                Assert.InRange(Rank(Path.GetDirectoryName(reference)!), 0, Rank(project) - 1)
            )
        );

    [Fact]
    public void The_mathematics_has_no_actors_files_or_clock() =>
        Assert.All(Projects.Where(project => Rank(project) < Array.IndexOf(Order, "Formats")), project =>
        {
            Assert.Empty(Includes(project, "PackageReference").Except(["MathNet.Numerics"]));
            Assert.All(Directory.GetFiles(project, "*.cs", SearchOption.AllDirectories), file =>
                Assert.DoesNotMatch(
                    @"\b(File|Directory|Console|Stopwatch)\.[A-Z]|DateTime(Offset)?\.(Utc)?Now|GetEnvironmentVariable|Random\.Shared",
                    File.ReadAllText(file)
                )
            );
        });

    private static int Rank(string folder) => Array.IndexOf(Order, Path.GetFileName(folder)["Fusion.".Length..]);

    private static IEnumerable<string> Includes(string project, string kind) =>
        XDocument
            .Load(Directory.GetFiles(project, "*.csproj").Single())
            .Descendants(kind)
            .Select(element => element.Attribute("Include")!.Value);
}
