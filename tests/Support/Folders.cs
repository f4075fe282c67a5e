namespace Fusion.Tests;

/// <summary>Where tests find their inputs.</summary>
public static class Folders
{
    public static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    /// <summary>A file of the outside data, for a test that needs <see cref="Needs.Data"/>.</summary>
    public static string Data(string name) => Path.Combine(Needs.Value(Needs.Data), name);

    private static string FindRepository(string folder) =>
        File.Exists(Path.Combine(folder, "Fusion.sln"))
            ? folder
            : FindRepository(Directory.GetParent(folder)!.FullName);
}

/// <summary>A temporary folder that goes when the test ends.</summary>
public sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("fusion-test-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
