using System.Text;

namespace Fusion.Formats;

/// <summary>
/// The folder of a command's results. Files are written aside and moved in together, so a failed run leaves nothing
/// that looks whole.
/// </summary>
internal sealed class ResultFolder : IDisposable
{
    /// <summary>Lists the files that Fusion wrote in a folder, as a <see cref="ResultManifest"/>.</summary>
    public const string Manifest = ".fusion-files";

    /// <summary>In characters. A table may be large, and the usual buffer is written out every 4 kB.</summary>
    private const int TableBuffer = 1 << 15;

    private readonly string _staging;

    /// <param name="expected">The names that the work may write, with * for any part of a file's own name.</param>
    /// <exception cref="InputException">
    /// The folder cannot be written, or something that Fusion did not write is in the way of an expected name.
    /// </exception>
    public ResultFolder(string path, params IEnumerable<string> expected)
    {
        (Path, _staging) = (path, System.IO.Path.Combine(path, $".fusion-{Guid.NewGuid():N}"));
        try
        {
            CheckFree(expected.SelectMany(Matching));
            Directory.CreateDirectory(_staging);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(path, $"cannot write results there: {error.Message}");
        }
    }

    /// <summary>What a run of the pipeline writes.</summary>
    public static ImmutableArray<string> RunFiles { get; } =
    [
        "states.csv",
        "residuals.csv",
        "events.csv",
        "calibration.csv",
        "stations-calibrated.csv",
        "tracks.csv",
        "activity.csv",
        QualityTables.QualityFile,
        "modes.csv",
        "spins.csv",
        "density.csv",
        "clouds.csv",
        "cloud-gabbard.csv",
        "cloud-pointing.csv",
        "population.csv",
        "population-notes.txt",
        "rejected.csv",
        "summary.json",
        "report.html",
        "orbits/*.opm",
        .. ConjunctionTables.Files,
    ];

    public string Path { get; }

    /// <summary>
    /// A file name for an object of any name. Two names never share one, even where letter case is ignored.
    /// </summary>
    public static string FileName(string name)
    {
        string plain = string.Concat(name.Take(60).Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        bool device = plain is "CON" or "PRN" or "AUX" or "NUL" or ['C', 'O', 'M', _] or ['L', 'P', 'T', _];
        if (plain == name && !device && !name.Any(char.IsLower) && !name.Contains('_'))
        {
            return name;
        }

        byte[] hash = System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(name));
        return $"{plain}_{Convert.ToHexStringLower(hash)[..10]}";
    }

    /// <param name="name">Relative to the folder, with / between its parts.</param>
    public Stream Create(string name)
    {
        string path = System.IO.Path.Combine(_staging, name);
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path)!);
        return File.Create(path);
    }

    public TextWriter CreateText(string name) => new StreamWriter(Create(name), new UTF8Encoding(false));

    public CsvWriter CreateTable(string name, string header) =>
        new(new StreamWriter(Create(name), new UTF8Encoding(false), TableBuffer), header);

    /// <summary>
    /// Moves what was written into the folder, in place of all that an earlier run wrote there. Every file must be
    /// closed by now.
    /// </summary>
    /// <exception cref="InputException">
    /// Something that Fusion did not write is in the way. Nothing has been moved.
    /// </exception>
    public void Commit()
    {
        string[] names =
        [
            .. Directory
                .GetFiles(_staging, "*", SearchOption.AllDirectories)
                .Select(file => Relative(_staging, file))
                .Where(name => name != Manifest)
                .Order(StringComparer.Ordinal),
        ];
        CheckFree(names);
        new ResultManifest(Path).Supersede(names);
        foreach (string name in names)
        {
            string target = System.IO.Path.Combine(Path, name);
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(target)!);
            File.Move(System.IO.Path.Combine(_staging, name), target, overwrite: true);
        }
    }

    public void Dispose() => Directory.Delete(_staging, recursive: true);

    private static string Relative(string folder, string file) =>
        System.IO.Path.GetRelativePath(folder, file).Replace('\\', '/');

    private IEnumerable<string> Matching(string pattern) =>
        !pattern.Contains('*')
        || !Directory.Exists(System.IO.Path.GetDirectoryName(System.IO.Path.Combine(Path, pattern)))
            ? [pattern]
            : Directory
                .GetFileSystemEntries(Path, pattern)
                .Select(file => Relative(Path, file))
                .Order(StringComparer.Ordinal);

    /// <summary>A file where a folder must go is in the way too.</summary>
    private void CheckFree(IEnumerable<string> names)
    {
        var own = new ResultManifest(Path);
        foreach (string name in names)
        {
            string target = System.IO.Path.Combine(Path, name);
            string folder = System.IO.Path.GetDirectoryName(target)!;
            bool targetIsForeign = Directory.Exists(target) || (File.Exists(target) && !own.Lists(name));
            if (targetIsForeign || (name.Contains('/') && File.Exists(folder)))
            {
                throw new InputException(
                    targetIsForeign ? target : folder,
                    "a result could replace this, which Fusion did not write; move it, or choose another --out"
                );
            }
        }
    }
}
