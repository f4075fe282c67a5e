namespace Fusion.Cli;

/// <summary>Reads the catalogues and the primaries of <c>fusion screen</c>.</summary>
internal sealed class ScreenSources(Func<string, InputFile> open, Earth earth, Terminal terminal)
{
    public List<PriorItem> Orbits { get; } = [];

    public List<Rejection> Rejections { get; } = [];

    /// <exception cref="InputException">A file gives no orbit.</exception>
    public void ReadCatalogues(IEnumerable<string> paths)
    {
        foreach (string path in paths)
        {
            Add(open(path));
        }
    }

    /// <summary>The names of the primaries. The orbits of a file of them join the catalogue.</summary>
    /// <exception cref="InputException">One is not in the catalogue.</exception>
    public HashSet<string> ReadPrimaries(IEnumerable<string> given)
    {
        HashSet<string> primaries = [];
        foreach (string primary in given)
        {
            bool isFile = Find(primary) is null && File.Exists(primary);
            primaries.UnionWith(isFile ? InFile(open(primary)) : [Known(primary, new("--primary", 0))]);
        }

        return primaries;
    }

    /// <summary>A file is a list of names, one to a line, if each line is one. Otherwise it holds orbits.</summary>
    private HashSet<string> InFile(InputFile file)
    {
        const int linesJudged = 3;
        bool isList =
            file.Lines()
                .Take(linesJudged)
                .All(line => Find(line.Text) is not null || CatalogNumber.Plain(line.Text) is not null)
            && file.Lines().Any();
        return isList ? [.. file.Lines().Select(line => Known(line.Text, line.Origin))] : Add(file);
    }

    private string Known(string name, Origin origin) =>
        Find(name)
        ?? throw new InputException(origin, $"\"{name.Trim()}\" is no file, and no one object of the catalogue");

    /// <summary>By its number or name; failing that, by a designator or common name that no other object has.</summary>
    private string? Find(string spelling)
    {
        string name = Names.Object(spelling.Trim());
        if (Orbits.Exists(item => item.Prior.Object == name))
        {
            return name;
        }

        string? designator = Names.Designator(name);
        string[] holders =
        [
            .. Orbits
                .Where(item =>
                    item.Prior.Designator == designator
                    || name.Equals(item.Prior.Name, StringComparison.OrdinalIgnoreCase)
                )
                .Select(item => item.Prior.Object)
                .Distinct(),
        ];
        return holders is [var only] ? only : null;
    }

    /// <returns>The objects that the file has orbits of.</returns>
    private HashSet<string> Add(InputFile file)
    {
        InputItem[] items = [.. new InputReader(earth).Read(file, InputKind.Orbits)];
        terminal.Notices(items.OfType<Notice>().Select(notice => notice.ToString()));
        if (!items.OfType<PriorItem>().Any())
        {
            throw items.OfType<Rejection>().FirstOrDefault() is { } first
                ? new InputException(first.Origin, $"{first.Reason}; and no other row gives orbits either")
                : new InputException(file.Name, "orbits were expected here, but the file holds none");
        }

        Orbits.AddRange(items.OfType<PriorItem>());
        Rejections.AddRange(items.OfType<Rejection>());
        return [.. items.OfType<PriorItem>().Select(item => item.Prior.Object)];
    }
}
