namespace Fusion.Formats;

/// <summary>
/// The list of the files that Fusion wrote in a folder, which are the only ones that it replaces or removes. An empty
/// line parts the files of one run from those of the next.
/// </summary>
internal sealed class ResultManifest
{
    private const string Header = "fusion result files, version 1";

    private readonly string _folder;
    private readonly string _path;
    private readonly DateTime _written;
    private readonly string[][] _runs;
    private readonly HashSet<string> _names;

    public ResultManifest(string folder)
    {
        _folder = folder;
        _path = Path.Combine(folder, ResultFolder.Manifest);
        _written = File.GetLastWriteTimeUtc(_path);
        string text = File.Exists(_path) ? string.Join('\n', File.ReadLines(_path).Skip(1)) : "";
        _runs = [.. text.Split("\n\n").Select(run => run.Split('\n').Where(IsInside).ToArray())];
        _names = [.. _runs.SelectMany(run => run)];
    }

    public bool Lists(string name) => _names.Contains(name);

    /// <summary>
    /// Removes the files of earlier runs, which could pass for a new run's, and lists the new run's. A run stays whole
    /// if the new one has read a file of it that it does not replace. A file that was changed since is the user's now.
    /// </summary>
    /// <param name="names">Of the new run.</param>
    public void Supersede(string[] names)
    {
        InputScope? scope = InputScope.Current;
        List<string[]> kept = [];
        foreach (string[] run in _runs)
        {
            string[] left = [.. run.Except(names).Where(name => File.Exists(PathOf(name)))];
            string[] changed = [.. left.Where(name => File.GetLastWriteTimeUtc(PathOf(name)) > _written)];
            if (changed.Length > 0)
            {
                Notify(
                    changed,
                    "was changed after an earlier run wrote it, so it is left, and is no result of this run"
                );
            }

            string[] unchanged = [.. left.Except(changed)];
            if (left.FirstOrDefault(name => scope?.HasRead(PathOf(name)) == true) is { } input)
            {
                Notify([input], "is an input of this run, so the files of the run that wrote it are left");
                kept.Add(unchanged);
            }
            else
            {
                Array.ForEach(unchanged, Remove);
            }
        }

        IEnumerable<string> lists = kept.Append(names)
            .Where(run => run.Length > 0)
            .Select(run => string.Join('\n', run));
        File.WriteAllText(_path, $"{Header}\n{string.Join("\n\n", lists)}\n");

        void Notify(string[] files, string text)
        {
            string more = files.Length > 1 ? $" (and {files.Length - 1:N0} more)" : "";
            scope?.Notify(new(new(PathOf(files[0]), 0), $"this {text}{more}"));
        }
    }

    /// <summary>The list may have been edited, so no name in it may lead out of the folder.</summary>
    private static bool IsInside(string name) =>
        !Path.IsPathRooted(name) && name.Split('/', '\\').All(part => part is not ("" or "." or ".."));

    private string PathOf(string name) => Path.Combine(_folder, name);

    /// <summary>Also removes the folders that this leaves empty.</summary>
    private void Remove(string name)
    {
        File.Delete(PathOf(name));
        for (string? part = Path.GetDirectoryName(name); part is { Length: > 0 }; part = Path.GetDirectoryName(part))
        {
            var folder = new DirectoryInfo(PathOf(part));
            if (folder.LinkTarget is not null || folder.EnumerateFileSystemInfos().Any())
            {
                return;
            }

            folder.Delete();
        }
    }
}
