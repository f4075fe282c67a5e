using static System.FormattableString;

namespace Fusion.Tracking;

/// <summary>One way in which a station's observations may differ from what the stations file declares.</summary>
/// <param name="Advice">What to tell the user.</param>
/// <param name="Apply">Reads an observation under this convention.</param>
/// <param name="Value">The setting to use, if it is a number.</param>
internal sealed record SensorConvention(string Advice, Func<Sighting, Sighting> Apply, double? Value = null)
{
    /// <summary>
    /// The Doppler offset (m/s) and drift (m/s²) that are tried: the sigmas of a free-running oscillator.
    /// </summary>
    private const double OscillatorOffsetSigma = 300,
        OscillatorDriftSigma = 1.5;

    /// <summary>
    /// The search for a clock offset halves its step from at most the first of these (s) to the second.
    /// </summary>
    private const double LongestClockStep = 0.5,
        ShortestClockStep = 0.003;

    /// <summary>Clocks are wrong by anything from milliseconds to the 18 s of GPS time or the 37 s of TAI.</summary>
    private static readonly double[] ClockOffsets = [0.03, -0.03, 0.2, -0.2, 1, -1, 18, -18, 37, -37];

    /// <summary>
    /// The conventions that bear on what a station measures. There is always one, its clock's offset.
    /// </summary>
    /// <param name="own">The station's observations.</param>
    /// <param name="score">The log-likelihood of the data when they are read in some way.</param>
    /// <param name="asDeclared">The score with nothing changed.</param>
    public static IEnumerable<SensorConvention> Candidates(
        Sighting[] own,
        Func<Func<Sighting, Sighting>, double> score,
        double asDeclared
    )
    {
        Station station = own[0].Receiver;
        if (own.Any(sighting => sighting.Observation.Range is not null))
        {
            yield return new(
                "its ranges are twice what they should be: with no transmitter, give half the round trip",
                ScaleRange(0.5)
            );
            yield return new(
                "its ranges are half what they should be: with a transmitter, give the sum of the two legs",
                ScaleRange(2)
            );
        }

        if (own.Any(sighting => sighting.Observation.RangeRate is not null))
        {
            yield return new(
                $"its range rates have the wrong sign: set doppler_reversed to {Opposite(station.DopplerReversed)}",
                Declare(s => s with { DopplerReversed = !s.DopplerReversed })
            );
            yield return new(
                "its range rates have an offset and a drift in each pass: "
                    + "set range_rate_offset_sigma_m_s and range_rate_drift_sigma_m_s2",
                Declare(s =>
                    s with
                    {
                        RangeRateOffsetSigma = OscillatorOffsetSigma,
                        RangeRateDriftSigma = OscillatorDriftSigma,
                    }
                )
            );
        }

        if (own.Any(sighting => sighting.Observation.RightAscension is not null))
        {
            yield return new(
                $"its angles {(station.StellarAberration ? "do not" : "still")} carry stellar aberration: "
                    + $"set stellar_aberration to {Opposite(station.StellarAberration)}",
                Declare(s => s with { StellarAberration = !s.StellarAberration })
            );
        }

        double shift = LikeliestClockShift(score, asDeclared);
        double offset = Math.Round(station.ClockOffset + shift, 2);
        yield return new(
            Invariant($"its clock is off: set clock_offset_s to about {offset}"),
            ShiftClock(shift),
            offset
        );
    }

    /// <summary>Finds the scale of the shift, and narrows in on it if it does better than none.</summary>
    private static double LikeliestClockShift(Func<Func<Sighting, Sighting>, double> score, double asDeclared)
    {
        var best = ClockOffsets.Select(Try).MaxBy(trial => trial.Score);
        double step = Math.Min(0.5 * Math.Abs(best.Shift), LongestClockStep);
        while (best.Score > asDeclared && step > ShortestClockStep)
        {
            (double Shift, double Score)[] trials = [Try(best.Shift - step), Try(best.Shift + step), best];
            best = trials.MaxBy(trial => trial.Score);
            step /= 2;
        }

        return best.Shift;

        (double Shift, double Score) Try(double shift) => (shift, score(ShiftClock(shift)));
    }

    private static string Opposite(bool setting) => setting ? "false" : "true";

    private static Func<Sighting, Sighting> Declare(Func<Station, Station> change) =>
        s => new(s.Observation, change(s.Receiver), s.Transmitter) { Cycle = s.Cycle };

    private static Func<Sighting, Sighting> ScaleRange(double factor) =>
        s => s with { Observation = s.Observation with { Range = s.Observation.Range * factor } };

    private static Func<Sighting, Sighting> ShiftClock(double seconds) =>
        Declare(station => station with { ClockOffset = station.ClockOffset + seconds });
}
