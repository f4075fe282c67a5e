using Fusion.Formats;

namespace Fusion.Pipeline.Tests;

public sealed class LocalLogTests : LogContract, IDisposable
{
    private static readonly V1.LogMessage[] Three = [Seen("A", 1), Seen("B", 2), Seen("C", 3)];
    private static readonly byte[] Whole = Recording.Beginning(Three).ToArray();
    private static readonly int LastBegins = Recording.Beginning(Three[..2]).Length;

    private readonly Scratch _scratch = new();

    private string FirstFile => _scratch["00000000000000000000.log"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_write_torn_at_any_byte_is_cut_off_and_the_log_goes_on()
    {
        for (int length = LastBegins; length < Whole.Length; length++)
        {
            await File.WriteAllBytesAsync(FirstFile, Whole[..length]);
            using var log = new LocalLog(_scratch.Folder);
            Assert.Equal(length - LastBegins, log.CutOff);
            await log.AppendAsync([Three[0]]);
            Assert.Equal([Three[0], Three[1], Three[0]], await All(log, 0));
        }
    }

    [Fact]
    public async Task Zeros_that_a_power_cut_left_at_the_end_are_cut_off()
    {
        await File.WriteAllBytesAsync(FirstFile, [.. Whole, .. new byte[4096]]);
        using ILog log = Open();
        Assert.Equal(Three, await All(log, 0));
    }

    [Fact]
    public void Damage_at_any_byte_in_the_middle_is_reported_and_the_file_is_left_alone()
    {
        for (int at = LogFormat.HeaderLength; at < LastBegins; at++)
        {
            byte[] damaged = [.. Whole];
            damaged[at] ^= 0x10;
            File.WriteAllBytes(FirstFile, damaged);
            Assert.Contains("is damaged", Assert.Throws<InputException>(Open).Message, StringComparison.Ordinal);
            Assert.Equal(damaged, File.ReadAllBytes(FirstFile));
        }
    }

    [Fact]
    public void A_newer_format_is_refused_by_name()
    {
        File.WriteAllBytes(FirstFile, [.. Whole[..8], 3, .. Whole[9..]]);
        Assert.Contains(
            "version 3, from a newer Fusion",
            Assert.Throws<InputException>(Open).Message,
            StringComparison.Ordinal
        );
    }

    [Theory, InlineData(0, 2), InlineData(1, 3)]
    public async Task A_file_goes_only_when_it_is_both_committed_and_old(int retentionDays, int kept)
    {
        using var log = new LocalLog(_scratch.Folder)
        {
            SegmentBytes = 1,
            Retention = TimeSpan.FromDays(retentionDays),
        };
        foreach (V1.LogMessage message in Three)
        {
            await log.AppendAsync([message]);
        }

        using ILogReader reader = log.Read(0, 0);
        reader.Commit((await reader.ReadAsync(10, default))[0].Next);
        using ILog reopened = Open();
        Assert.Equal(Three[^kept..], await All(reopened, 0));
    }

    private protected override ILog Open() => new LocalLog(_scratch.Folder);
}
