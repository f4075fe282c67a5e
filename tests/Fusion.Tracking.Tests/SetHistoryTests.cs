using MathNet.Numerics.Statistics;
using static System.FormattableString;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking.Tests;

/// <summary>
/// Histories of element sets, each fitted to a simulated object's true orbit as a catalogue's would be.
/// </summary>
public class SetHistoryTests
{
    private const int Sets = 12;
    private const double ForecastDays = 2;

    /// <summary>
    /// The eccentric orbit's error is the coming weather's, which no history tells, so it only keeps up.
    /// </summary>
    [Theory, InlineData(800, 820, 1), InlineData(300, 20000, 1.5)]
    public void A_history_forecasts_beside_its_newest_set_and_knows_its_error(
        double perigee,
        double apogee,
        double mostRatio
    )
    {
        var misses = Enumerable
            .Range(1, 3)
            .Select(seed =>
            {
                var history = new History(seed, perigee, apogee);
                return (Own: history.World.Miss(history.Track), Newest: history.NewestSetsError(), history.Burns);
            })
            .ToArray();

        Assert.InRange(misses.Select(miss => miss.Own.Error / miss.Newest).Median(), 0, mostRatio);
        Assert.All(misses, miss => Assert.InRange(miss.Own.Sigmas2, 0, 16));
        Assert.All(misses, miss => Assert.Empty(miss.Burns));
    }

    /// <summary>
    /// These sets' mean motions scatter by metres, more than real ones', so 1 cm/s is the least that shows.
    /// </summary>
    [Theory, InlineData(0.025), InlineData(-0.025)]
    public void A_burn_over_the_smallest_that_is_said_to_show_is_found(double deltaV)
    {
        var history = new History(
            1,
            1300,
            1320,
            Invariant($"[manoeuvre A]\nafter_hours = 100\ndelta_v_m_s = 0, {deltaV}, 0")
        );

        TrackEvent burn = Assert.Single(history.Burns);
        Epoch when = history.World.Truth.Simulator.Stage.Start + 100 * 3600;
        Assert.True(burn.From <= when && when <= burn.To, $"{burn.From} to {burn.To}");
        Assert.InRange(burn.Value!.Value / Math.Abs(deltaV), 0.6, 1.6);
        Assert.InRange(TrackQuality.Of(history.Track).SmallestBurn!.Value, 0.0005, Math.Abs(deltaV));
    }

    [Fact]
    public void An_eccentric_orbit_with_a_low_perigee_measures_drag_over_arcs_of_days()
    {
        var history = new History(1, 350, 2000, model: World.Model with { ReportsDrag = true });
        DragEvidence[] arcs = [.. history.Track.Passes.Select(pass => pass.Drag).OfType<DragEvidence>()];
        double truth = Math.Log(history.World.Truth.Simulator.Objects[0].Ballistic);

        Assert.NotEmpty(arcs);
        Assert.All(arcs, arc => Assert.Equal(2 * Day, arc.End - arc.Start, History.Spacing / 2));
        Assert.All(arcs, arc => Assert.Equal(truth, arc.LogDrag, 0.3));
        Assert.All(arcs, arc => Assert.InRange(arc.Footprint.Sum(at => at.Weight * at.Place.Altitude), 330e3, 450e3));
    }

    private sealed class History
    {
        public const double Spacing = 16 * 3600;

        private readonly ElementSet _newest;

        public History(int seed, double perigeeKm, double apogeeKm, string more = "", TrackingModel? model = null)
        {
            World = new(
                Invariant(
                    $"""
                    hours = {((Sets - 1) * Spacing + ForecastDays * Day) / 3600}
                    seed = {seed}
                    passes_per_day = 1
                    {World.Radars}
                    [object A]
                    perigee_km = {perigeeKm}
                    apogee_km = {apogeeKm}
                    inclination_deg = {20 + 19 * seed}
                    node_deg = {70 * seed}
                    {more}
                    """
                )
            );
            Simulator simulator = World.Truth.Simulator;
            Trajectory path = simulator.Observe(simulator.Objects[0]).Path;
            ElementSet[] sets =
            [
                .. Enumerable.Range(0, Sets).Select(i => Fitted(path.At(simulator.Stage.Start + i * Spacing)!.Value)),
            ];
            _newest = sets[^1];
            Prior[] priors = [.. sets.Select(set => ElementSetPrior.Of("A", set, Earth.Nominal)!)];
            Track = World.Follow(
                priors[0],
                priors[1..].Select(prior => new Sighting(OrbitFix.Observe(prior, elementSet: true)!, OrbitFix.Source)),
                model
            );
        }

        public World World { get; }

        public Track Track { get; }

        public TrackEvent[] Burns =>
            [.. World.Events(Track, TrackEvent.Manoeuvre), .. World.Events(Track, TrackEvent.PossibleManoeuvre)];

        public double NewestSetsError()
        {
            State<Gcrf> truth = World.Truth.Truth[0].State;
            return (new Sgp4(_newest).At(truth.Epoch)!.Value.To<Gcrf>(Earth.Nominal).Position - truth.Position).Length;
        }

        /// <summary>Fitted over the two days before its epoch, to an orbit that has every burn behind it.</summary>
        private static ElementSet Fitted(State<Gcrf> truth)
        {
            var known = new Prior("A")
            {
                State = truth,
                Covariance = Prior.Isotropic(10, 0.01),
                Ballistic = 0.02,
                Srp = 0.012,
            };
            var (body, forces) = known.ToObject().Dynamics(World.Model);
            known = known with { State = Flight.Propagate(forces, truth.Epoch, body, truth.Epoch - 2 * Day) };
            ElementSet fitted = ElementSetFit.Of(known.ToObject(), World.Model)!.Elements;
            var coordinates = new MeanElementCoordinates(truth.Epoch, fitted.Inclination > Math.PI / 2);
            double[] atEpoch = ElementSetFit.MatchState(coordinates, new Sgp4(fitted).At(truth.Epoch)!.Value);
            return coordinates.ToElements([.. atEpoch, fitted.BStar]);
        }
    }
}
