using Fusion.Formats;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

/// <summary>A service with no coupling between its objects, to which mistakes and their corrections are sent.</summary>
internal sealed class MendedService : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private ServiceSettings _settings = new();

    public Service Service { get; private set; } = null!;

    public static async Task<MendedService> StartAsync(KafkaSettings? kafka = null)
    {
        var started = new MendedService();
        started._settings = new()
        {
            State = started._scratch.Folder,
            Kafka = kafka,
            Idle = TimeSpan.FromHours(1),
            Model = _ => new() { DensityOff = true, HistoryS = 7 * Astrodynamics.Constants.Day },
        };
        started.Service = await Service.StartAsync(started._settings);
        return started;
    }

    public Task SendAsync(params IEnumerable<InputItem> inputs) =>
        Service.AppendAsync(Feed.InOrder(inputs), "test", default);

    public async Task SettleAsync(params IEnumerable<InputItem> inputs)
    {
        await SendAsync(inputs);
        await Service.SettleAsync(default).WaitAsync(Programs.Patience);
    }

    public async Task<V1.CorrectionRecord> CorrectAsync(Correction correction)
    {
        await SettleAsync(new CorrectionItem(correction));
        return (await Service.Node.AskStepAsync<CorrectionBook, V1.CorrectionBook>(default)).Records[^1];
    }

    /// <summary>It must not be refused.</summary>
    public async Task<V1.CorrectionRecord> MendAsync(Correction correction)
    {
        V1.CorrectionRecord record = await CorrectAsync(correction);
        Assert.Equal("", record.Refusal);
        return record;
    }

    public Task<V1.CorrectionRecord> UndoAsync(V1.CorrectionRecord record) =>
        MendAsync(new(CorrectionAction.Undo) { Target = $"{record.Number}" });

    public async Task RestartAsync()
    {
        await Service.DisposeAsync();
        Service = await Service.StartAsync(_settings);
    }

    public Task<Dictionary<string, string>> ExportAsync() => Runs.ExportAsync(Service);

    public async Task<Dictionary<string, string>> ReplayAsync()
    {
        using var recording = new MemoryStream();
        await Service.RecordAsync(recording, follow: false, default);
        return await Runs.ReplayAsync(
            new(Service.Node.Context.Settings),
            Recording.ForReplay(Recording.Read(InputFile.FromBytes("log", recording.ToArray()), _ => { }))
        );
    }

    public async ValueTask DisposeAsync()
    {
        await Service.DisposeAsync();
        _scratch.Dispose();
    }
}
