using System.Reflection;
using Fusion.Simulation;

namespace Fusion.Formats;

/// <summary>
/// Reads some kinds of section. Each reader that names a kind reads it.
/// </summary>
internal interface ISectionReader
{
    IEnumerable<string> Kinds { get; }

    /// <summary>The scenario so far, with this section added.</summary>
    Scenario Read(ScenarioSection section, Scenario scenario);
}

/// <summary>A scenario as its file gives it.</summary>
/// <param name="CatalogPath">The catalogue that it names, as written, or null.</param>
internal sealed record ScenarioFile(Scenario Scenario, string? CatalogPath);

/// <summary>Scenario files, and the built-in ones, which are such files too.</summary>
internal static class ScenarioReader
{
    private const string Extension = ".scenario";
    private static readonly Assembly Home = typeof(ScenarioReader).Assembly;

    /// <summary>In order: a telescope's section makes the sensor, and then gives it a photometer.</summary>
    private static readonly ISectionReader[] Readers =
    [
        new BaseSensorSections(),
        new CloudSections(),
        new LookSections(),
        new MiscalibrationSections(),
        new NearMissSections(),
        new ObjectSections(),
        new WeatherSections(),
    ];

    public static ImmutableArray<string> BuiltInNames { get; } =
    [
        .. Home.GetManifestResourceNames()
            .Where(name => name.EndsWith(Extension, StringComparison.Ordinal))
            .Select(name => name[..^Extension.Length])
            .Order(StringComparer.Ordinal),
    ];

    /// <param name="name">One of <see cref="BuiltInNames"/>.</param>
    public static InputFile BuiltIn(string name) =>
        new(name, () =>
            Home.GetManifestResourceStream(name + Extension)
            ?? throw new InputException(name, "no such built-in scenario")
        );

    /// <exception cref="InputException">Anything in the file is wrong.</exception>
    public static ScenarioFile Read(InputFile file)
    {
        List<ScenarioSection> sections = ScenarioSection.Split(file);
        string? catalog = sections[0].Text("catalog");
        var scenario = new Scenario();
        foreach (ScenarioSection section in sections)
        {
            ISectionReader[] readers = [.. Readers.Where(reader => reader.Kinds.Contains(section.Kind))];
            if (readers.Length == 0)
            {
                IEnumerable<string> kinds = Readers.SelectMany(r => r.Kinds).Where(kind => kind.Length > 0).Distinct();
                throw section.Refuse($"there is no section [{section.Kind}]. There are: {string.Join(", ", kinds)}");
            }

            scenario = readers.Aggregate(scenario, (sofar, reader) => reader.Read(section, sofar));
            section.Close();
            ScenarioSection first = sections.First(other => other.Kind == section.Kind);
            if (section.Kind is "objects" or "prior" or "faults" && first != section)
            {
                throw section.Refuse($"[{section.Kind}] is given already, on line {first.Origin.Line}");
            }
        }

        if (scenario.Sensors.IsEmpty)
        {
            throw new InputException(
                file.Name,
                "the scenario has no station; add a [radar], [bistatic] or [telescope]"
            );
        }

        return new(scenario, catalog);
    }
}
