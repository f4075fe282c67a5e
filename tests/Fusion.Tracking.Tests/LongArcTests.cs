namespace Fusion.Tracking.Tests;

public class LongArcTests
{
    private static readonly World Fortnight = new(
        "hours = 336\npasses_per_day = 6\n[objects]\ncount = 12\n[telescope Chile]\n"
            + "[telescope Tenerife]\n[telescope Maui]\n"
            + World.Radars
    );

    /// <summary>
    /// The tide turns each plane by some metres a day. It is flown by default, and is noise under a field of a fixed
    /// size.
    /// </summary>
    [Theory, InlineData(false), InlineData(true)]
    public void A_fortnight_of_the_tide_is_not_taken_for_manoeuvres(bool fixedGravity) =>
        Assert.All(Fortnight.Truth.Simulator.Priors, prior =>
        {
            TrackingModel model = World.Model with { FixedGravity = fixedGravity };
            Track track = World.Follow(prior, Fortnight.Of(prior.Object), model);
            Assert.Empty(track.Passes.SelectMany(pass => pass.Events));
            Assert.InRange(Fortnight.Miss(track, model: model).Sigmas2, 0, 21);
        });
}
