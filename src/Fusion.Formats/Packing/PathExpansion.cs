namespace Fusion.Formats;

/// <summary>The files that a path stands for: itself, those in a folder, or those that a wildcard matches.</summary>
internal static class PathExpansion
{
    /// <summary>Links that lead round in a circle would otherwise never end.</summary>
    private const int DeepestFolder = 16;

    /// <summary>In order of name. A file whose own name has a * or a ? is that file.</summary>
    /// <param name="file">Opens one file.</param>
    /// <exception cref="InputException">A wildcard matches nothing, or a folder cannot be listed.</exception>
    public static IEnumerable<PlainFile> Members(string path, Func<string, PlainFile> file)
    {
        try
        {
            string[] paths = Path.Exists(path) || !IsPattern(path) ? [path] : [.. Matches(path)];
            return paths.Length > 0
                ? [.. paths.SelectMany(found => Within(found, file, depth: 0))]
                : throw new InputException(path, "no file matches this wildcard pattern");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, $"cannot be read: {error.Message}");
        }
    }

    /// <summary>
    /// What systems and programs leave beside a user's files: hidden files, Office's locks and macOS's forks.
    /// </summary>
    public static bool IsLitter(string name) =>
        name is (['.', ..] and not ("." or "..")) or ['~', '$', ..] or "__MACOSX" or "Thumbs.db" or "desktop.ini";

    private static bool IsPattern(string path) => path.AsSpan().ContainsAny('*', '?');

    private static IEnumerable<string> Matches(string pattern)
    {
        string folder = Path.GetDirectoryName(pattern) ?? "";
        IEnumerable<string> folders = IsPattern(folder) ? Matches(folder) : [folder];
        return folders
            .Where(found => found.Length == 0 || Directory.Exists(found))
            .SelectMany(found => Entries(found, Path.GetFileName(pattern)));
    }

    private static IEnumerable<string> Entries(string folder, string pattern) =>
        new DirectoryInfo(folder.Length == 0 ? "." : folder)
            .EnumerateFileSystemInfos(pattern, new EnumerationOptions { IgnoreInaccessible = false })
            .Select(entry => entry.Name)
            .Where(name => !IsLitter(name))
            .Order(StringComparer.Ordinal)
            .Select(name => Path.Combine(folder, name));

    private static IEnumerable<PlainFile> Within(string path, Func<string, PlainFile> file, int depth)
    {
        if (!Directory.Exists(path))
        {
            return [file(path)];
        }

        if (depth > 0 && File.Exists(Path.Combine(path, ResultFolder.Manifest)))
        {
            return [PlainFile.Foreign(path, "this folder holds Fusion's own results, and is read only if it is named")];
        }

        return depth < DeepestFolder
            ? Entries(path, "*").SelectMany(entry => Within(entry, file, depth + 1))
            : throw new InputException(path, $"the folders are nested deeper than the limit of {DeepestFolder}");
    }
}
