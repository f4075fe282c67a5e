namespace Fusion.Pipeline;

/// <summary>Between corrections, with what they do to a track, and their messages. Both ways are exact.</summary>
internal static class CorrectionWire
{
    public static V1.Correction ToWire(this Correction c) =>
        new V1.Correction
        {
            Action = (V1.Correction.Types.Action)c.Action,
            Object = c.Object,
            Station = c.Station,
            Track = c.Track,
            SentSource = c.Sent.Source,
            SentLine = c.Sent.Line,
            From = c.From?.ToWire(),
            To = c.To?.ToWire(),
            Target = c.Target,
            Note = c.Note,
            All = c.All,
            RadialMS = c.DeltaV.X,
            AlongMS = c.DeltaV.Y,
            CrossMS = c.DeltaV.Z,
            Source = c.Origin.Source,
            Line = c.Origin.Line,
        }.Set(c.DeltaVSigma, (w, x) => w.SigmaMS = x);

    /// <exception cref="FormatException">A time is impossible.</exception>
    public static Correction ToCorrection(this V1.Correction w) =>
        new((CorrectionAction)w.Action)
        {
            Object = w.Object,
            Station = w.Station,
            Track = w.Track,
            Sent = new(w.SentSource, w.SentLine),
            From = w.From?.ToEpoch(),
            To = w.To?.ToEpoch(),
            Target = w.Target,
            Note = w.Note,
            All = w.All,
            DeltaV = new(w.RadialMS, w.AlongMS, w.CrossMS),
            DeltaVSigma = w.HasSigmaMS ? w.SigmaMS : null,
            Origin = new(w.Source, w.Line),
        };

    public static V1.Rejection Reject(this V1.Correction correction, string reason) =>
        new()
        {
            Source = correction.Source,
            Line = correction.Line,
            Reason = reason,
            Text = $"{correction.ToCorrection().ActionName} {correction.Object}".Trim(),
        };

    public static V1.KnownBurn ToWire(this KnownBurn burn) =>
        new()
        {
            Time = burn.Time.ToWire(),
            RadialMS = burn.DeltaV.X,
            AlongMS = burn.DeltaV.Y,
            CrossMS = burn.DeltaV.Z,
            SigmaMS = burn.Sigma,
        };

    public static KnownBurn ToBurn(this V1.KnownBurn w) =>
        new(w.Time.ToEpoch(), new(w.RadialMS, w.AlongMS, w.CrossMS), w.SigmaMS);

    public static V1.TrackEdit ToWire(this TrackEdit edit) =>
        new()
        {
            Number = edit.Number,
            Removed = edit.Removed.ToWire(),
            Added = edit.Added.ToWire(),
            Moves = edit.Moves,
        };

    public static TrackEdit ToEdit(this V1.TrackEdit w) =>
        new(w.Number, w.Removed.ToInputs(), w.Added.ToInputs()) { Moves = w.Moves };

    public static V1.TrackInputs ToWire(this TrackInputs inputs) =>
        new()
        {
            Sightings = inputs.Sightings.ToWire(),
            Priors = { inputs.Priors.Select(InputWire.ToWire) },
            Burns = { inputs.Burns.Select(ToWire) },
            Past = inputs.Past is not { } past
                ? null
                : new()
                {
                    Horizon = past.Horizon.ToWire(),
                    Checkpoint = past.Checkpoint.ToWire(),
                    Used = past.Used,
                    SetAside = past.SetAside,
                },
        };

    public static TrackInputs ToInputs(this V1.TrackInputs w) =>
        new()
        {
            Sightings = w.Sightings.ToSightings(),
            Priors = [.. w.Priors.Select(InputWire.ToPrior)],
            Burns = [.. w.Burns.Select(ToBurn)],
            Past = w.Past is not { } past
                ? null
                : new(past.Horizon.ToEpoch(), past.Checkpoint.ToCheckpoint(), past.Used, past.SetAside),
        };
}
