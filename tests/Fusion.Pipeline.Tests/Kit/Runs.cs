using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>Gets result files by several roads, as text that can be compared.</summary>
internal static class Runs
{
    public static NodeSettings Uncoupled { get; } = new(new() { DensityOff = true });

    public static IEnumerable<InputItem> Items(this IEnumerable<Observation> observations) =>
        observations.Select(seen => new ObservationItem(seen));

    public static IEnumerable<V1.LogMessage> Messages(this IEnumerable<Observation> observations) =>
        Feed.InOrder(observations.Items());

    public static Task<Dictionary<string, string>> UnbrokenAsync(IEnumerable<InputItem> inputs) =>
        ReplayAsync(new FiniteJob(Uncoupled), new FiniteJob(Uncoupled).Feed(inputs));

    public static Task<Dictionary<string, string>> ReplayAsync(FiniteJob job, IEnumerable<V1.LogMessage> messages) =>
        FilesAsync(folder => job.RunAsync(messages, new([]), folder));

    public static async Task<Dictionary<string, string>> ExportAsync(Uri url)
    {
        using var client = new ServiceClient(url);
        return await FilesAsync(folder => client.ExportAsync(new([]), wait: true, folder));
    }

    /// <param name="cycle">By default it settles first.</param>
    public static Task<Dictionary<string, string>> ExportAsync(Service service, long? cycle = null) =>
        FilesAsync(async folder =>
            await ResultExport.WriteAsync(
                service.Node,
                cycle ?? await service.SettleAsync(default),
                new([]),
                folder,
                null,
                default
            )
        );

    public static async Task SendAsync(Uri url, IEnumerable<InputItem> inputs)
    {
        using var feed = new Feed(new ServiceClient(url));
        await feed.SendAsync(Feed.InOrder(inputs)).WaitAsync(Programs.Patience);
    }

    /// <summary>The same orbits and the same verdict on every observation, to the last bit.</summary>
    public static void AssertSame(Dictionary<string, string> expected, Dictionary<string, string> actual)
    {
        Assert.Contains("tracking", expected["states.csv"], StringComparison.Ordinal);
        Assert.Equal(expected["states.csv"], actual["states.csv"]);
        Assert.Equal(expected["residuals.csv"], actual["residuals.csv"]);
    }

    private static async Task<Dictionary<string, string>> FilesAsync(Func<ResultFolder, Task> write)
    {
        using var scratch = new Scratch();
        using var folder = new ResultFolder(scratch.Folder);
        await write(folder).WaitAsync(Programs.Patience);
        folder.Commit();
        return Directory.GetFiles(scratch.Folder).ToDictionary(file => Path.GetFileName(file), File.ReadAllText);
    }
}
