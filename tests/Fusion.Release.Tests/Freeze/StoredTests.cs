using System.IO.Compression;
using System.Text.Json;
using Fusion.Tracking;
using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace Fusion.Release.Tests;

/// <summary>What each release stored must open whole in this one.</summary>
public sealed class StoredTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Versions => [.. FrozenFiles.StoredVersions];

    public void Dispose()
    {
        SqliteConnection.ClearAllPools();
        _scratch.Dispose();
    }

    [Theory, MemberData(nameof(Versions))]
    public async Task A_state_gives_its_results_again_and_goes_on(string version)
    {
        ResultDigest kept = Unpack(version);
        await using Service service = await Service.StartAsync(new() { State = _scratch[StoredSample.State] });
        Assert.Equal(StoredSample.Read(_scratch[StoredSample.Recorded])[0].Model, service.Node.Context.Settings.Model);
        kept.AssertKeptIn(await ExportAsync(service));

        // A new observation is taken, and an old one is known for a repeat.
        Track track = (await service.Node.QueryAsync("Relay", [], default)).Track;
        Observation last = track.Passes[^1].Sightings[^1].Observation;
        await service.AppendAsync(new[] { last, last with { Time = last.Time + 0.01 } }.Messages(), "test", default);
        Assert.Equal(kept.Observations + 2, (await ExportAsync(service)).Observations);
        Assert.Equal(
            track.Passes.Sum(pass => pass.Sightings.Length) + 1,
            (await service.Node.QueryAsync("Relay", [], default)).Track.Passes.Sum(pass => pass.Sightings.Length)
        );
        Assert.False(service.Monitor.Faulted.IsCompleted);
    }

    [Theory, MemberData(nameof(Versions))]
    public async Task A_recording_replays_to_its_results(string version) =>
        Unpack(version).AssertKeptIn(ResultDigest.Of(await StoredSample.ReplayAsync(_scratch[StoredSample.Recorded])));

    [Theory, MemberData(nameof(Versions))]
    public void Every_stored_field_is_still_known(string version)
    {
        Unpack(version);
        Dictionary<string, MessageParser> parsers = Surface
            .Messages()
            .ToDictionary(message => message.FullName, message => message.Parser.WithDiscardUnknownFields(true));
        Assert.All(
            StoredRow
                .Of(_scratch[StoredSample.State])
                .Concat(
                    StoredSample
                        .Read(_scratch[StoredSample.Recorded])
                        .Select(message => new StoredRow("", false, "fusion.v1.LogMessage", message.ToByteArray()))
                ),
            row => Assert.Equal(row.Bytes.Length, parsers[row.Message].ParseFrom(row.Bytes).CalculateSize())
        );
    }

    /// <summary>When this fails for a new kind, raise the version and run <c>.ci/freeze</c>.</summary>
    [Fact]
    public void This_versions_sample_holds_every_kind_of_actor_and_message_and_every_method_has_results()
    {
        ResultDigest kept = Unpack(FrozenFiles.Version);
        string[] sharded = [EntityIds.Tracker, EntityIds.Gate, EntityIds.Cloud, EntityIds.Catalogue];
        Type[] types =
        [
            .. typeof(Service).Assembly.GetTypes().Where(type => type is { IsClass: true, IsGenericType: false }),
        ];
        int kinds = types.Count(type =>
            type.GetInterface(typeof(IEntity<>).Name) is not null || type.GetInterface(typeof(IStep<>).Name) is not null
        );
        string[] stored = [.. StoredRow.Of(_scratch[StoredSample.State]).Select(row => row.Actor).Distinct()];
        Assert.Equal(kinds, stored.Length);
        Assert.Empty(sharded.Select(prefix => prefix.TrimEnd('-')).Except(stored));

        // The end record is read, and not passed on.
        Assert.Equal(
            [V1.LogMessage.BodyOneofCase.None, V1.LogMessage.BodyOneofCase.End],
            Enum.GetValues<V1.LogMessage.BodyOneofCase>()
                .Except(StoredSample.Read(_scratch[StoredSample.Recorded]).Select(message => message.BodyCase))
        );
        Assert.All(
            ["residuals", "events", "tracks", "rejected", "modes", "density", "clouds", "population"],
            (string table) => Assert.NotEqual(0, kept.Tables[$"{table}.csv"].Rows)
        );
    }

    private static async Task<ResultDigest> ExportAsync(Service service) =>
        ResultDigest.Of(await Runs.ExportAsync(service));

    private ResultDigest Unpack(string version)
    {
        ZipFile.ExtractToDirectory(FrozenFiles.Stored(version), _scratch.Folder);
        return JsonSerializer.Deserialize<ResultDigest>(File.ReadAllText(_scratch[StoredSample.Digest]))!;
    }
}
