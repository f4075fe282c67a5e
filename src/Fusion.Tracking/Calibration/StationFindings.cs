using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>One thing that is wrong with a station. Its event's detail says so in a plain sentence.</summary>
/// <param name="Subject">What it is about. It stays the same while the finding's figures are refined.</param>
internal sealed record StationFinding(string Station, string Subject, TrackEvent Event)
{
    /// <summary>The kinds of event, beside <see cref="TrackEvent.StationHabit"/>.</summary>
    public const string Bias = "station-bias",
        Noise = "station-noise",
        Doubt = "station-doubt";

    /// <summary>A later step has taken its place.</summary>
    public bool IsPast { get; init; }

    public (string Station, string Subject) Key => (Station, Subject);

    public static bool IsOfStation(string kind) => kind is Bias or Noise or Doubt or TrackEvent.StationHabit;
}

/// <summary>Puts a station's calibration into words.</summary>
internal static class StationFindings
{
    /// <summary>So many steps in a row the same way are a drift.</summary>
    private const int DriftSteps = 3;

    /// <param name="now">The time that the events get.</param>
    public static IEnumerable<StationFinding> Of(StationRecord record, Epoch now)
    {
        StationCalibration station = record.Calibration;
        string name = station.Name;
        foreach (SensorConvention convention in station.Conventions)
        {
            string advice = $"{name}'s {convention.Advice(station.Unbiased)}";
            yield return new(name, $"{convention}", new(now, TrackEvent.StationHabit, Detail: advice));
        }

        foreach (BiasStep step in station.Steps)
        {
            yield return OfStep(record, step, now);
        }

        foreach (var (kind, sigma) in station.Noise)
        {
            double stated = station.Declared.Noise(kind)!.Value;
            string text =
                $"{name}'s {BiasWords.Plural(kind)} scatter by {BiasWords.Amount(kind, sigma)}, "
                + Invariant($"{sigma / stated:0.0} times their stated sigma");
            string subject = kind.IsAngle() ? "angle noise" : $"{kind} noise";
            yield return new(
                name,
                subject,
                new(now, StationFinding.Noise, Value: BiasWords.InColumn(kind, sigma), Detail: text)
            );
        }

        foreach (BiasDoubt doubt in station.Doubts)
        {
            double value = BiasWords.InColumn(doubt.Kind, doubt.Bias);
            var found = new TrackEvent(now, StationFinding.Doubt, Value: value, Detail: OfDoubt(station, doubt));
            yield return new(name, $"{doubt.Kind} {doubt.Reason}", found);
        }
    }

    private static StationFinding OfStep(StationRecord record, BiasStep step, Epoch now)
    {
        BiasStep[] steps = [.. record.Calibration.Steps.Where(other => other.Kind == step.Kind)];
        BiasStep? next = steps.FirstOrDefault(other => other.Since > step.Since);
        BiasValue? estimate = next is null ? record.Estimates.FirstOrDefault(e => e.Kind == step.Kind)?.Bias : null;
        string subject =
            $"{record.Name}'s {BiasWords.Plural(step.Kind)} {BiasWords.Verb(step.Kind, past: next is not null)}";
        string state =
            step.Level == 0 ? "right again" : BiasWords.Error(step.Kind, estimate?.Bias ?? step.Level, estimate?.Sigma);
        string since = step.IsDated ? $" {(next is null ? "since" : "from")} {BiasWords.Time(step.Since)}" : "";
        string until = next is null ? "" : $" until {BiasWords.Time(next.Since)}";
        string drift = next is null && IsDrifting(steps) ? ", and drifting" : "";
        var found = new TrackEvent(
            now,
            StationFinding.Bias,
            step.IsDated ? step.Since - step.Leeway : null,
            step.IsDated ? step.Since + step.Leeway : null,
            BiasWords.InColumn(step.Kind, step.Level == 0 ? 0 : estimate?.Bias ?? step.Level),
            $"{subject} {state}{since}{until}{drift}"
        );
        return new(record.Name, Invariant($"{step.Kind} {step.Since.TaiNanoseconds}"), found)
        {
            IsPast = next is not null || step.Level == 0,
        };
    }

    private static bool IsDrifting(BiasStep[] steps)
    {
        int[] ways = [.. steps.Select((step, i) => Math.Sign(step.Level - (i == 0 ? 0 : steps[i - 1].Level)))];
        return ways.Length >= DriftSteps && ways[^DriftSteps..].Distinct().Count() == 1;
    }

    private static string OfDoubt(StationCalibration station, BiasDoubt doubt)
    {
        string subject = $"{station.Name}'s {BiasWords.Plural(doubt.Kind)}";
        string error = BiasWords.Error(doubt.Kind, doubt.Bias, doubt.Sigma);
        const string Widened = "the orbits' covariances are widened";
        double offset = Math.Round(station.Declared.ClockOffset - doubt.Bias, 3);
        string cure =
            doubt.Kind == BiasKind.Clock ? Invariant($"; if it is, set clock_offset_s to about {offset}") : "";
        return doubt.Reason switch
        {
            DoubtReason.Declared =>
                $"{subject} {BiasWords.Verb(doubt.Kind)} {error} even after the declared bias, which stays as declared",
            DoubtReason.Rival =>
                $"{subject} may be {error}, but a fault of {doubt.Rival} would look the same: {Widened}{cure}",
            _ => $"{subject} may be {error}, but with so few objects "
                + $"that cannot be told from the orbits: {Widened}{cure}",
        };
    }
}
