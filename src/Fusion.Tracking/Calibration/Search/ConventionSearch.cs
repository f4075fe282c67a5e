namespace Fusion.Tracking;

/// <summary>A station read in another way, and the log-likelihood that this gains.</summary>
/// <param name="IsSubtle">Some biases could have gained as much.</param>
internal sealed record ConventionTrial(StationCalibration Station, bool IsSubtle, double Gain = 0);

/// <summary>
/// Looks for a fault that is no small bias: a convention that the table does not declare, a misplaced station, or a
/// clock in another time scale. It tracks a few objects again under each in turn.
/// </summary>
internal sealed class ConventionSearch(IReadOnlyList<TrialFilter> sample, StationSet stations, CancellationToken cancel)
{
    /// <summary>How much is tracked again for each trial. More would only cost time.</summary>
    private const int ObjectsPerStation = 3,
        PassesPerObject = 5;

    /// <summary>The gain in log-likelihood that a convention must bring: three million to one.</summary>
    private const double LeastGain = 15;

    /// <summary>A trial is given up once it has lost so much, or so many passes in a row have fitted nothing.</summary>
    private const double HopelessLoss = 20;

    private const int HopelessMisses = 2;

    /// <summary>
    /// Clocks that are too far off for a linear estimate, in seconds: a missed leap second, GPS time and TAI.
    /// </summary>
    private static readonly double[] ClockErrors = [1, -1, 5, -5, 18, -18, 37, -37];

    /// <summary>The reading of a station that best explains its passes, if any does clearly.</summary>
    public ConventionTrial? Best(string station)
    {
        TrialFilter[] objects =
        [
            .. sample
                .Where(trial => trial.PassesOf(station) > 0)
                .OrderByDescending(trial => trial.PassesOf(station))
                .Take(ObjectsPerStation),
        ];
        Recalibration present = stations.ToRecalibration();
        TrialPass[][] before = [.. objects.Select(trial => Limited(trial.Run(present), station).ToArray())];
        HashSet<Quantity> measured =
        [
            .. from trial in objects
            from seen in trial.Sightings
            where seen.Receiver.Name == station
            from quantity in Observation.Quantities
            where seen.Observation[quantity] is not null
            select quantity,
        ];
        bool isFarOff = before
            .SelectMany(passes => passes)
            .Any(pass => TrialFilter.Involves(pass.Sightings, station) && pass.Update is not { Impulse.Sigma: < 1 });
        ConventionTrial[] trials = [.. Trials(stations[station], measured, objects.Length, isFarOff)];
        return Concurrently
            .Map(trials, trial => trial with { Gain = Gain(trial.Station, objects, before) }, cancel)
            .Where(trial => trial.Gain > LeastGain)
            .MaxBy(trial => trial.Gain);
    }

    private static IEnumerable<ConventionTrial> Trials(
        StationCalibration present,
        HashSet<Quantity> measured,
        int objects,
        bool isFarOff
    )
    {
        // The biases that were found under the present reading may only stand in for the right one.
        StationCalibration bare = present with { Steps = [], Noise = [] };
        foreach (SensorConvention convention in Enum.GetValues<SensorConvention>())
        {
            // One orbit's errors can look like a wrong height.
            bool canBeTold = !convention.IsOfHeight() || objects >= ObjectsPerStation;
            if (present.Conventions.Contains(convention))
            {
                yield return new(bare with { Conventions = present.Conventions.Remove(convention) }, IsSubtle: true);
            }
            else if (canBeTold && convention.BearsOn(bare.Unbiased, measured))
            {
                yield return new(
                    bare with
                    {
                        Conventions = present.Conventions.Add(convention),
                    },
                    convention.IsSubtle()
                );
            }
        }

        foreach (double error in isFarOff && measured.Count > 0 ? ClockErrors : [])
        {
            var step = new BiasStep(BiasKind.Clock, Epoch.Earliest, error) { IsTentative = true };
            yield return new(bare with { Steps = [step] }, IsSubtle: true);
        }
    }

    /// <summary>The passes up to some of the station's own.</summary>
    private static IEnumerable<TrialPass> Limited(IEnumerable<TrialPass> passes, string station)
    {
        int own = 0;
        foreach (TrialPass pass in passes)
        {
            yield return pass;
            own += TrialFilter.Involves(pass.Sightings, station) ? 1 : 0;
            if (own == PassesPerObject)
            {
                yield break;
            }
        }
    }

    private double Gain(StationCalibration station, TrialFilter[] objects, TrialPass[][] before)
    {
        Recalibration changed = stations.With(station).ToRecalibration();
        double gain = 0;
        int misses = 0;
        foreach (var (trial, passes) in objects.Zip(before))
        {
            foreach (var (was, now) in passes.Zip(trial.Run(changed)))
            {
                gain += now.Score - was.Score;
                if (TrialFilter.Involves(now.Sightings, station.Name))
                {
                    misses = now.Update is null ? misses + 1 : 0;
                }

                if (gain < -HopelessLoss || misses == HopelessMisses)
                {
                    return double.MinValue;
                }
            }
        }

        return gain;
    }
}
