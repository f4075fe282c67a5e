using System.Text.RegularExpressions;
using Fusion.Astrodynamics;
using Fusion.Tracking;

namespace Fusion.Web.Tests;

public class MapTests
{
    private static readonly Epoch Start = Epoch.Parse("2020-03-01");

    [
        Theory,
        InlineData(7.1e6, 0.001, 51),
        InlineData(7.2e6, 0.01, 98),
        InlineData(7.5e6, 0.02, 150),
        InlineData(26.6e6, 0.7, 63),
        InlineData(42.164e6, 0.0001, 0.1)
    ]
    public void A_day_on_the_point_under_an_object_is_within_a_degree_of_the_full_force_model(
        double axis,
        double eccentricity,
        double inclinationDeg
    )
    {
        ForceModel forces = TrackingModel.Default.Forces;
        State<Gcrf> state = Equinoctial
            .FromKeplerian(axis, eccentricity, inclinationDeg * Constants.Degree, 1, 2, 3)
            .ToState(Start);
        Vector3d flown = Flight
            .Propagate(forces, Start, new Body(state.Position, state.Velocity, 0), Start + Constants.Day)!
            .Value.To<Itrf>(forces.Earth)
            .Position;
        GroundPoint point = GroundPoint.Under(state, forces.Earth.At(Start + Constants.Day))!;
        Assert.InRange(
            new Geodetic(point.LatDeg * Constants.Degree, point.LonDeg * Constants.Degree, 0).ToItrf().AngleTo(flown)
                / Constants.Degree,
            0,
            1
        );
    }

    [Fact]
    public void A_track_leaves_by_one_edge_and_comes_in_by_the_other() =>
        Assert.Equal(
            "M1700 0L1900 -100M-1900 0L-1700 -100",
            Regex
                .Match(
                    new WorldMap("").Path("ahead", "", [new(0, 170), new(10, -170)]).ToHtml().ToString(),
                    "line ahead\" d=\"([^\"]*)"
                )
                .Groups[1]
                .Value
        );
}
