using Record = Fusion.V1.StationRecord.Types;

namespace Fusion.Pipeline;

/// <summary>Between calibration's state and surveys, and their messages. Both ways are exact.</summary>
internal static class CalibrationWire
{
    public static V1.CalibrationBook ToWire(this CalibrationState state) =>
        new()
        {
            Stations = { state.Stations.Select(ToWire) },
            Announced =
            {
                state.Announced.Select(finding => new V1.CalibrationBook.Types.Finding
                {
                    Station = finding.Station,
                    Subject = finding.Subject,
                    Event = finding.Event.ToWire(),
                }),
            },
            LastLook = state.LastLook is not { } look
                ? null
                : new()
                {
                    Time = look.Time.ToWire(),
                    Observations = look.Observations,
                    WaitS = look.Wait,
                    Suspects = { look.Suspects },
                    DoubtedSince = look.DoubtedSince?.ToWire(),
                },
        };

    public static CalibrationState ToState(this V1.CalibrationBook w) =>
        new(
            [.. w.Stations.Select(ToRecord)],
            [.. w.Announced.Select(f => new StationFinding(f.Station, f.Subject, f.Event.ToEvent()))],
            w.LastLook is not { } look
                ? null
                : new(
                    look.Time.ToEpoch(),
                    look.Observations,
                    look.WaitS,
                    [.. look.Suspects],
                    look.DoubtedSince?.ToEpoch()
                )
        );

    public static V1.BiasSurvey ToWire(this BiasSurvey survey) =>
        new()
        {
            Sums = survey.Sums.ToWire(),
            Hours = { survey.Hours.Select(ToWire) },
            Objects = { survey.Objects },
            Observations = survey.Observations,
        };

    public static BiasSurvey ToSurvey(this V1.BiasSurvey w) =>
        new(
            w.Sums.ToSums(),
            [.. w.Hours.Select(ToHour)],
            w.Objects.ToImmutableSortedDictionary(StringComparer.Ordinal),
            w.Observations
        );

    private static V1.StationHour ToWire(StationHour hour) =>
        new()
        {
            Station = hour.Setup.Station,
            Fingerprint = hour.Setup.Fingerprint,
            StartTaiNs = hour.Start.TaiNanoseconds,
            Passes = hour.Passes,
            Misfits = hour.Misfits,
            Tallies = { hour.Tallies.ToNumbers() },
        };

    private static StationHour ToHour(V1.StationHour w) =>
        new(new(w.Station, w.Fingerprint), new(w.StartTaiNs), w.Passes, w.Misfits, w.Tallies.ToTallies());

    private static V1.StationRecord ToWire(StationRecord record) =>
        new()
        {
            Declared = record.Calibration.Declared.ToWire(),
            Conventions = { record.Calibration.Conventions.Select(convention => (int)convention) },
            Steps =
            {
                record.Calibration.Steps.Select(step => new Record.Step
                {
                    Kind = (V1.BiasKind)step.Kind,
                    SinceTaiNs = step.Since.TaiNanoseconds,
                    Level = step.Level,
                    LeewayS = step.Leeway,
                }),
            },
            Noise =
            {
                record.Calibration.Noise.Select(n => new Record.Noise { Kind = (V1.BiasKind)n.Kind, Sigma = n.Sigma }),
            },
            Doubts =
            {
                record.Calibration.Doubts.Select(doubt => new Record.Doubt
                {
                    Kind = (V1.BiasKind)doubt.Kind,
                    Bias = doubt.Bias,
                    Sigma = doubt.Sigma,
                    Unit = doubt.Unit,
                    Reason = (int)doubt.Reason,
                    Rival = doubt.Rival,
                }),
            },
            Hours = { record.Hours.Select(ToWire) },
            Estimates =
            {
                record.Estimates.Select(estimate => new Record.Estimate
                {
                    Kind = (V1.BiasKind)estimate.Kind,
                    Bias = estimate.Bias.Bias,
                    Sigma = estimate.Bias.Sigma,
                    Unit = estimate.Unit,
                    Unexplained = estimate.Unexplained,
                }),
            },
            Objects = record.Objects,
        };

    private static StationRecord ToRecord(V1.StationRecord w)
    {
        var calibration = new StationCalibration(w.Declared.ToStation())
        {
            Conventions = [.. w.Conventions.Select(number => (SensorConvention)number)],
            Steps = [.. w.Steps.Select(s => new BiasStep((BiasKind)s.Kind, new(s.SinceTaiNs), s.Level, s.LeewayS))],
            Noise = [.. w.Noise.Select(noise => new NoiseLevel((BiasKind)noise.Kind, noise.Sigma))],
            Doubts =
            [
                .. w.Doubts.Select(d => new BiasDoubt(
                    (BiasKind)d.Kind,
                    d.Bias,
                    d.Sigma,
                    d.Unit,
                    (DoubtReason)d.Reason,
                    d.Rival
                )),
            ],
        };
        return new(calibration)
        {
            Hours = [.. w.Hours.Select(ToHour)],
            Estimates =
            [
                .. w.Estimates.Select(e => new BiasEstimate(
                    (BiasKind)e.Kind,
                    new(e.Bias, e.Sigma),
                    e.Unit,
                    e.Unexplained
                )),
            ],
            Objects = w.Objects,
        };
    }
}
