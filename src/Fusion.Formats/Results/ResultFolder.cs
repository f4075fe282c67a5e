using System.Text;

namespace Fusion.Formats;

/// <summary>The folder of a command's results. Files are written aside and moved in together, so a failed run leaves nothing that looks whole.</summary>
public sealed class ResultFolder : IDisposable
{
    /// <summary>Lists the files that Fusion wrote in a folder, which are the only ones that it replaces.</summary>
    public const string Manifest = ".fusion-files";

    private const string ManifestHeader = "fusion result files, version 1";
    private readonly string _staging;

    public ResultFolder(string path)
    {
        (Path, _staging) = (path, System.IO.Path.Combine(path, $".fusion-{Guid.NewGuid():N}"));
        try
        {
            Directory.CreateDirectory(_staging);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, $"cannot write results there: {error.Message}");
        }
    }

    public string Path { get; }

    /// <summary>A file name for an object of any name. Two names never share one, even where letter case is ignored.</summary>
    public static string FileName(string name)
    {
        string plain = string.Concat(name.Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        bool device = plain is "CON" or "PRN" or "AUX" or "NUL" or ['C', 'O', 'M', _] or ['L', 'P', 'T', _];
        return plain == name && !device && !name.Any(char.IsLower) && !name.Contains('_') ? name
            : $"{plain}_{Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..10]}";
    }

    /// <param name="name">Relative to the folder, with / between its parts.</param>
    public Stream Create(string name)
    {
        string path = System.IO.Path.Combine(_staging, name);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path)!);
        return File.Create(path);
    }

    public TextWriter CreateText(string name) => new StreamWriter(Create(name), new UTF8Encoding(false));

    public CsvWriter CreateTable(string name, string header) => new(CreateText(name), header);

    /// <summary>Moves what was written into the folder. Every file must be closed by now.</summary>
    /// <exception cref="InputException">Something that Fusion did not write is in the way. Nothing has been moved.</exception>
    public void Commit()
    {
        string manifest = System.IO.Path.Combine(Path, Manifest);
        SortedSet<string> own = new(File.Exists(manifest) ? File.ReadLines(manifest).Skip(1) : [], StringComparer.Ordinal);
        string[] names = [.. Directory.GetFiles(_staging, "*", SearchOption.AllDirectories)
            .Select(file => System.IO.Path.GetRelativePath(_staging, file).Replace('\\', '/')).Where(name => name != Manifest).Order(StringComparer.Ordinal)];
        if (names.Where(name => !own.Contains(name)).Select(name => System.IO.Path.Combine(Path, name)).FirstOrDefault(System.IO.Path.Exists) is { } foreign)
        {
            throw new InputException(foreign, "a result would replace this, which Fusion did not write; move it, or choose another --out");
        }

        own.UnionWith(names);
        File.WriteAllText(manifest, string.Concat(own.Prepend(ManifestHeader).Select(line => line + "\n")));
        foreach (string name in names)
        {
            string target = System.IO.Path.Combine(Path, name);
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(target)!);
            File.Move(System.IO.Path.Combine(_staging, name), target, overwrite: true);
        }
    }

    public void Dispose() => Directory.Delete(_staging, recursive: true);
}
