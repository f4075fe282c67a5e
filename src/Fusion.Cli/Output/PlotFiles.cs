using Fusion.Web;

namespace Fusion.Cli;

internal static class PlotFiles
{
    /// <param name="name">The file's name, without <c>.svg</c>.</param>
    public static void Save(this ResultFolder folder, string name, Plot plot)
    {
        using TextWriter file = folder.CreateText(name + ".svg");
        file.Write(plot.ToSvg() + "\n");
    }
}
