namespace Fusion.Web;

/// <summary>The text files that are built into this assembly, so that nothing is fetched from elsewhere.</summary>
internal static class Assets
{
    public static string Read(string name)
    {
        using var reader = new StreamReader(
            typeof(Assets).Assembly.GetManifestResourceStream(name)
                ?? throw new FileNotFoundException("there is no such asset", name)
        );
        return reader.ReadToEnd();
    }
}
