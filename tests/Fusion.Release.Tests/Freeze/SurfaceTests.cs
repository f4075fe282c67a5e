namespace Fusion.Release.Tests;

public class SurfaceTests
{
    public static TheoryData<string> Lists => [.. Surface.Lists.Keys];

    [Theory, MemberData(nameof(Lists))]
    public async Task Nothing_that_was_released_has_gone_or_changed_and_what_is_new_is_listed(string list)
    {
        string[] frozen = await File.ReadAllLinesAsync(FrozenFiles.List(list)),
            now = [.. await Surface.Lists[list]()];
        Assert.False(
            frozen.Except(now).Any(),
            $"These were released, and must keep working:\n{string.Join('\n', frozen.Except(now))}"
        );
        Assert.False(
            now.Except(frozen).Any(),
            $"These are new. If they are to be kept for good, run .ci/freeze:\n{string.Join('\n', now.Except(frozen))}"
        );
    }
}
