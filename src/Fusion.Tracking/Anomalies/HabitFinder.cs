using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>
/// Says when a station's observations look as if it has a habit that the stations file does not declare. It tracks a
/// few of the objects that fitted worst again with each habit in turn, and reports one that makes their passes far
/// likelier.
/// </summary>
internal sealed class HabitFinder(TrackingModel model)
{
    private const int ObjectsPerStation = 2,
        PassesPerObject = 8;

    /// <summary>The gain in log-likelihood that a habit must bring.</summary>
    private const double Convincing = 15;

    private readonly SortedDictionary<
        string,
        (int Passes, int Troubled, List<(double Trouble, Track Track)> Worst)
    > _stations = new(StringComparer.Ordinal);

    /// <summary>Notes how well one object's passes fitted. Give the objects in a fixed order.</summary>
    public void Add(Track track)
    {
        if (track is not { Prior.State: not null, Horizon: null, Head.Belief: { } belief })
        {
            return;
        }

        // A small habit upsets no single pass: the filter takes the object for a noisy one instead.
        double radius = Chart.Elements(belief.Hypotheses[0].State.Mean).PerigeeRadius,
            omitted = NoiseModel.OmittedGravity(model.ForcesFor(belief), radius);
        bool noisy =
            belief.Hypotheses.Where(h => h.Noise.White > Math.Max(3e-9, 1000 * omitted * omitted)).Sum(h => h.Weight)
            > 0.9;
        foreach (
            var passes in track
                .Passes.SelectMany(pass =>
                    pass.Sightings.Where(s => s.Observation.Orbit is null)
                        .Select(s => s.Receiver.Name)
                        .Distinct()
                        .Select(name => (name, pass))
                )
                .GroupBy(pair => pair.name, pair => pair.pass)
        )
        {
            int troubled = passes.Count(pass => noisy || Troubled(pass));
            var (count, before, worst) = _stations.GetValueOrDefault(passes.Key, (0, 0, []));
            _stations[passes.Key] = (
                count + passes.Count(),
                before + troubled,
                [.. worst.Append((troubled, track)).OrderByDescending(entry => entry.Item1).Take(ObjectsPerStation)]
            );
        }
    }

    /// <summary>
    /// For each station of which a quarter of the passes fit badly, the habit that best explains it, if any does.
    /// </summary>
    public IEnumerable<(string Station, TrackEvent Event)> Findings()
    {
        // One station's fault makes the others that saw the same objects look wrong too, so only the clearest of them
        // is named.
        HashSet<string> explained = [];
        foreach (var (name, finding, _, tracks) in Suspects().OrderByDescending(suspect => suspect.Gain))
        {
            if (!tracks.Any(track => explained.Contains(track.Object)))
            {
                explained.UnionWith(tracks.Select(track => track.Object));
                yield return (name, finding);
            }
        }
    }

    private IEnumerable<(string Station, TrackEvent Event, double Gain, Track[] Tracks)> Suspects()
    {
        foreach (
            var (name, (_, _, worst)) in _stations.Where(entry => entry.Value.Troubled >= 0.25 * entry.Value.Passes)
        )
        {
            Track[] tracks = [.. worst.Select(entry => entry.Track)];
            Sighting[] own =
            [
                .. tracks
                    .SelectMany(track => track.Passes)
                    .SelectMany(pass => pass.Sightings)
                    .Where(s => s.Receiver.Name == name),
            ];
            double plain = Score(s => s);
            var best = Habits(own, Score, plain)
                .Select(habit => (habit.Advice, habit.Value, Gain: Score(habit.Change) - plain))
                .DefaultIfEmpty()
                .MaxBy(habit => habit.Gain);
            if (best.Gain > Convincing)
            {
                yield return (
                    name,
                    new(
                        own.Max(s => s.Time),
                        TrackEvent.StationHabit,
                        own.Min(s => s.Time),
                        own.Max(s => s.Time),
                        best.Value,
                        best.Advice
                    ),
                    best.Gain,
                    tracks
                );
            }

            double Score(Func<Sighting, Sighting> change) => tracks.Sum(track => Likelihood(track, name, change));
        }
    }

    private static bool Troubled(Pass pass) =>
        pass.Lookahead > 0
        || pass.Consistency > 4
        || pass.Residuals.Count(residual => !residual.Used) > 0.2 * pass.Residuals.Length
        || pass.Residuals.Any(residual => residual.Sigma > 2 * pass.Sightings[residual.Index].Sigma(residual.Quantity));

    private static Func<Sighting, Sighting> Declaring(Func<Station, Station> habit) =>
        s => new(s.Observation, habit(s.Receiver), s.Transmitter) { Cycle = s.Cycle };

    private static IEnumerable<(string Advice, double? Value, Func<Sighting, Sighting> Change)> Habits(
        Sighting[] own,
        Func<Func<Sighting, Sighting>, double> score,
        double plain
    )
    {
        Station station = own[0].Receiver;
        if (own.Any(s => s.Observation.Range is not null))
        {
            yield return (
                "its ranges are twice what they should be: with no transmitter, give half the round trip",
                null,
                Scaled(0.5)
            );
            yield return (
                "its ranges are half what they should be: with a transmitter, give the sum of the two legs",
                null,
                Scaled(2)
            );
        }

        if (own.Any(s => s.Observation.RangeRate is not null))
        {
            yield return (
                $"its range rates have the wrong sign: set doppler_reversed to {(station.DopplerReversed ? "false" : "true")}",
                null,
                Declaring(s => s with { DopplerReversed = !s.DopplerReversed })
            );
            yield return (
                "its range rates have an offset and a drift in each pass: set range_rate_offset_sigma_m_s and range_rate_drift_sigma_m_s2",
                null,
                Declaring(s => s with { RangeRateOffsetSigma = 300, RangeRateDriftSigma = 1.5 })
            );
        }

        if (own.Any(s => s.Observation.RightAscension is not null))
        {
            yield return (
                $"its angles {(station.StellarAberration ? "do not " : "still ")}carry stellar aberration: set stellar_aberration to {(station.StellarAberration ? "false" : "true")}",
                null,
                Declaring(s => s with { StellarAberration = !s.StellarAberration })
            );
        }

        // Clocks are wrong by anything from milliseconds to the 18 s of GPS time or the 37 s of TAI. Find the scale,
        // then narrow in.
        var (offset, height) = ((double[])[0.03, 0.2, 1, 18, 37])
            .SelectMany(size => (double[])[size, -size])
            .Select(shift => (shift, score(Shifted(shift))))
            .MaxBy(trial => trial.Item2);
        for (double step = Math.Min(0.5 * Math.Abs(offset), 0.5); height > plain && step > 0.003; step /= 2)
        {
            (offset, height) = ((double[])[offset - step, offset + step])
                .Select(shift => (shift, score(Shifted(shift))))
                .Append((offset, height))
                .MaxBy(trial => trial.Item2);
        }

        double total = Math.Round(station.ClockOffset + offset, 2);
        yield return (Invariant($"its clock is off: set clock_offset_s to about {total}"), total, Shifted(offset));

        static Func<Sighting, Sighting> Scaled(double factor) =>
            s => s with { Observation = s.Observation with { Range = s.Observation.Range * factor } };
        static Func<Sighting, Sighting> Shifted(double seconds) =>
            Declaring(s => s with { ClockOffset = s.ClockOffset + seconds });
    }

    /// <summary>
    /// Of the object's first passes, up to some after the station's first, with no manoeuvres allowed.
    /// </summary>
    private double Likelihood(Track track, string station, Func<Sighting, Sighting> change)
    {
        Belief? belief = track.Prior!.Start(model);
        double total = 0;
        int first = track.Passes.TakeWhile(pass => pass.Sightings.All(s => s.Receiver.Name != station)).Count();
        foreach (
            Pass pass in track
                .Passes.Take(first + PassesPerObject)
                .Where(pass => PassMeasurements.RowsOf(pass.Sightings).Any())
        )
        {
            ImmutableArray<Sighting> changed =
            [
                .. pass.Sightings.Select(s => s.Receiver.Name == station ? change(s) : s).Order(),
            ];
            PassUpdate? update = belief is null ? null : PassUpdate.Run(model, belief, changed);

            // A pass that fits nothing must cost more than any that fits, however noisily.
            double floor = PassMeasurements.StrangerScore(changed) - 4 * PassMeasurements.RowsOf(changed).Count();
            (belief, total) =
                update?.Score > floor ? (update.Posterior, total + update.Score) : (belief, total + floor);
        }

        return total;
    }
}
