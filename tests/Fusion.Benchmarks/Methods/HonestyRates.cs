using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Simulation;
using Fusion.Tracking;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Fusion.Benchmarks;

/// <summary>
/// How often the truth lies inside the tracker's 99 % ellipsoid, and how often far outside with no warning, over random
/// orbits, sensors, gaps and faults of the model.
/// </summary>
internal static class HonestyRates
{
    /// <summary>Of each regime.</summary>
    private const int Cases = 64;

    /// <summary>Each case is scored at its last pass, and as a forecast to this many hours after its span.</summary>
    private const double ForecastHours = 12;

    /// <summary>An understated sigma is this many times too small.</summary>
    private const double NoiseUnderstated = 2,
        PriorUnderstated = 10;

    private enum Fault
    {
        None,
        Gravity,
        Weather,
        Noise,
        Prior,
        Burn,
        Thrust,
        Outliers,
    }

    public static void Run()
    {
        Outcome[] outcomes =
        [
            .. Enum.GetValues<Regime>()
                .SelectMany(regime => Enumerable.Range(0, Cases).Select(index => (regime, index)))
                .AsParallel()
                .AsOrdered()
                .SelectMany(drawn => Play(drawn.regime, drawn.index)),
        ];
        Console.WriteLine("| | States | Median error | Inside 99 % | Wrong in silence | Warned |");
        Print(outcomes.GroupBy(outcome => RunQuality.Name(outcome.Regime)));
        Print(outcomes.GroupBy(outcome => $"fault: {outcome.Fault}"));
        Print(outcomes.GroupBy(_ => "all"));
        foreach (Outcome wrong in outcomes.Where(outcome => outcome.Error.IsWrongInSilence))
        {
            Console.WriteLine(
                $"{wrong.Regime} {wrong.Index}, {wrong.Fault}: "
                    + $"{wrong.Error.Error.Length:F0} m and {wrong.Error.Mahalanobis:F1} sigmas off"
            );
        }
    }

    private static void Print(IEnumerable<IGrouping<string, Outcome>> groups)
    {
        foreach (IGrouping<string, Outcome> group in groups)
        {
            TruthError[] errors = [.. group.Select(outcome => outcome.Error)];
            Console.WriteLine(
                $"| {group.Key} | {errors.Length} | {errors.Select(error => error.Error.Length).Median():F0} m "
                    + $"| {Share(error => error.IsInside)} | {Share(error => error.IsWrongInSilence)} "
                    + $"| {Share(error => error.Warning.Length > 0)} |"
            );

            string Share(Func<TruthError, bool> holds) => $"{100.0 * errors.Count(holds) / errors.Length:F1} %";
        }
    }

    /// <summary>A draw with no pass after its middle tests nothing, and is drawn again.</summary>
    private static Outcome[] Play(Regime regime, int index)
    {
        var fault = (Fault)(index % Enum.GetValues<Fault>().Length);
        var draws = new RandomStream(index, "honesty", regime.ToString());
        while (true)
        {
            double hours = regime == Regime.Low ? draws.Uniform(36, 72) : draws.Uniform(72, 144);
            string text = ScenarioOf(regime, fault, hours, draws);
            Simulation.Simulated world = new Simulator(
                ScenarioReader.Read(InputFile.FromText("drawn", text)).Scenario
            ).Run();
            Epoch start = world.Simulator.Stage.Start;
            Epoch gapFrom = start + 3600 * hours * draws.Uniform(0.1, 0.5);
            Epoch gapTo = gapFrom + 3600 * hours * draws.Uniform(0, 0.35);
            Dictionary<string, Station> stations = world.Simulator.Stations.ToDictionary(
                station => station.Name,
                station => fault == Fault.Noise ? Understated(station) : station
            );
            Sighting[] sightings =
            [
                .. world
                    .Observations.Where(o => o.Time < start + 3600 * hours && (o.Time < gapFrom || o.Time > gapTo))
                    .Select(o => new Sighting(o, stations[o.Station], stations.GetValueOrDefault(o.Transmitter))),
            ];
            if (!world.Truth.IsEmpty && sightings.Any(sighting => sighting.Time > start + 3600 * hours / 2))
            {
                return [.. Score(world, sightings, fault).Select(error => new Outcome(regime, index, fault, error))];
            }
        }
    }

    private static IEnumerable<TruthError> Score(Simulation.Simulated world, Sighting[] sightings, Fault fault)
    {
        TrackingModel model = TrackingModel.Default;
        if (fault == Fault.Gravity)
        {
            model = model with { Forces = model.Forces with { Degree = 8, Order = 8 }, FixedGravity = true };
        }

        Prior prior = world.Simulator.Priors[0];
        if (fault == Fault.Prior)
        {
            prior = prior with
            {
                Covariance = [.. prior.Covariance.Select(c => c / (PriorUnderstated * PriorUnderstated))],
            };
        }

        Track track = new Tracker(model).Step(new(prior.Object), [prior], sightings).Track;
        Trajectory truth = world.Simulator.Observe(world.Simulator.Objects[0]).Path;
        return Ephemeris
            .Of(track, model, [sightings[^1].Time, world.Simulator.Stage.End])
            .Select(orbit =>
                TruthError.Of(orbit, truth.At(orbit.State.Epoch)!.Value.Position, TrackQuality.DoubtOf(track))
            );
    }

    private static Station Understated(Station station) =>
        station with
        {
            RangeSigma = station.RangeSigma / NoiseUnderstated,
            RangeRateSigma = station.RangeRateSigma / NoiseUnderstated,
            AngleSigma = station.AngleSigma / NoiseUnderstated,
        };

    private static string ScenarioOf(Regime regime, Fault fault, double hours, RandomStream draws)
    {
        var (perigee, apogee, inclination) = regime switch
        {
            Regime.Low => Circular(draws.Uniform(380, 1300), draws.Uniform(45, 101)),
            Regime.Medium => Circular(draws.Uniform(6000, 23_000), draws.Uniform(30, 65)),
            Regime.Geosynchronous => Circular(draws.Uniform(35_700, 35_850), draws.Uniform(0.02, 15)),
            _ => (draws.Uniform(230, 1500), draws.Uniform(20_000, 40_000), draws.Uniform(5, 64)),
        };
        double burn = (draws.Chance(0.5) ? 1 : -1) * Math.Exp(draws.Uniform(Math.Log(0.02), Math.Log(2)));
        double burnHours = hours * draws.Uniform(0.15, 0.45);
        FormattableString faults = fault switch
        {
            Fault.Weather => $"[atmosphere]\nlevel = {draws.Within(0.7)}\n[storm]\nafter_hours = {burnHours}",
            Fault.Burn =>
                $"[manoeuvre A]\nafter_hours = {burnHours}\ndelta_v_m_s = 0, {burn}, {burn * draws.Within(1)}",
            Fault.Thrust => $"[manoeuvre A]\nafter_hours = {burnHours}\ndelta_v_m_s = 0, {burn}, 0\nhours = {hours}",
            Fault.Outliers => $"[faults]\noutliers = 0.05",
            _ => $"",
        };
        return Invariant(
            $"""
            hours = {hours + ForecastHours}
            seed = {(int)draws.Uniform(1, 1e6)}
            passes_per_day = {(int)draws.Uniform(2, 9)}
            {string.Join('\n', Enumerable.Range(0, (int)draws.Uniform(1, 4)).Select(i => Sensor(regime, i, draws)))}
            [object A]
            perigee_km = {perigee}
            apogee_km = {apogee}
            inclination_deg = {inclination}
            node_deg = {draws.Uniform(0, 360)}
            perigee_deg = {draws.Uniform(0, 360)}
            anomaly_deg = {draws.Uniform(0, 360)}
            ballistic_m2_kg = {0.03 * Math.Exp(draws.Within(1.5))}
            srp_m2_kg = {0.02 * Math.Exp(draws.Within(1))}
            {Invariant(faults)}
            """
        );

        (double, double, double) Circular(double height, double tilt) => (height, height + draws.Uniform(0, 60), tilt);
    }

    private static string Sensor(Regime regime, int index, RandomStream draws)
    {
        double sharpness = Math.Exp(draws.Within(1));
        string place = Invariant($"lat_deg = {draws.Within(55)}\nlon_deg = {draws.Within(180)}");
        string radar = Invariant(
            $"[radar R{index}]\n{place}\nrange_sigma_m = {15 * sharpness}\nangle_sigma_deg = {0.02 * sharpness}"
        );
        return draws.Chance(regime == Regime.Low ? 0.3 : 0.7)
                ? Invariant($"[telescope T{index}]\n{place}\nangle_sigma_arcsec = {1.5 * sharpness}")
            : regime == Regime.Low ? radar
            : $"{radar}\nmax_range_km = 45000";
    }

    private sealed record Outcome(Regime Regime, int Index, Fault Fault, TruthError Error);
}
