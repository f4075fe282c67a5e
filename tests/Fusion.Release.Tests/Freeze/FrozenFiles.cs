namespace Fusion.Release.Tests;

/// <summary>The folder <c>Frozen</c>: what has been released, and so must keep working.</summary>
internal static class FrozenFiles
{
    public static string Folder { get; } = Path.Combine(Folders.Repository, "tests/Fusion.Release.Tests/Frozen");

    public static string Version { get; } = typeof(Service).Assembly.GetName().Version!.ToString(3);

    public static IEnumerable<string> StoredVersions =>
        Directory
            .GetFiles(Folder, "stored-*.zip")
            .Select(file => Path.GetFileNameWithoutExtension(file)["stored-".Length..]);

    public static string List(string name) => Path.Combine(Folder, $"{name}.txt");

    public static string Stored(string version) => Path.Combine(Folder, $"stored-{version}.zip");
}
