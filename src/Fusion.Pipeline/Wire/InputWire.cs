namespace Fusion.Pipeline;

/// <summary>Between the log's messages and the types that the mathematics uses. Both ways are exact.</summary>
internal static class InputWire
{
    public static V1.Instant ToWire(this Epoch epoch) => new() { TaiNs = epoch.TaiNanoseconds };

    /// <exception cref="FormatException">The time is missing or impossible.</exception>
    public static Epoch ToEpoch(this V1.Instant? instant) =>
        instant?.FormCase switch
        {
            V1.Instant.FormOneofCase.TaiNs => InRange(new(instant.TaiNs)),
            V1.Instant.FormOneofCase.Utc => Epoch.Parse(instant.Utc),
            _ => throw new FormatException("no time is given"),
        };

    public static V1.LogMessage? ToMessage(this InputItem item) =>
        item switch
        {
            ObservationItem(var observation) => new() { Observation = observation.ToWire() },
            StationItem(var station) => new() { Station = station.ToWire() },
            PriorItem(var prior) => new() { Prior = prior.ToWire() },
            CloudNoticeItem(var notice) => new() { CloudNotice = notice.ToWire() },
            HypothesesItem(var list) => new() { Hypotheses = list.ToWire() },
            CensusHistoryItem(var years) => new() { CensusHistory = years.ToHistory() },
            CorrectionItem(var correction) => new() { Correction = correction.ToWire() },
            Rejection rejection => new() { Rejection = rejection.ToWire() },
            _ => null,
        };

    public static V1.Observation ToWire(this Observation o)
    {
        var wire = new V1.Observation
        {
            Time = o.Time.ToWire(),
            Station = o.Station,
            Transmitter = o.Transmitter,
            Object = o.Object,
            Track = o.Track,
            RangeModulusM = o.RangeModulus,
            OneWay = o.OneWay,
            IntegrationS = o.IntegrationInterval,
            RestFrequencyHz = o.RestFrequency,
            RestFrequencySigmaHz = o.RestFrequencySigma,
            WavelengthM = o.Wavelength,
            Orbit = o.Orbit is var (r, v, sigma)
                ? new()
                {
                    XM = r.X,
                    YM = r.Y,
                    ZM = r.Z,
                    VxMS = v.X,
                    VyMS = v.Y,
                    VzMS = v.Z,
                    SigmaM = sigma,
                    ElementSet = o.Orbit.Elements?.ToWire(),
                }
                : null,
            Source = o.Origin.Source,
            Line = o.Origin.Line,
        };
        return wire.Set(o.Range, (w, x) => w.RangeM = x)
            .Set(o.RangeRate, (w, x) => w.RangeRateMS = x)
            .Set(o.Azimuth, (w, x) => w.AzimuthRad = x)
            .Set(o.Elevation, (w, x) => w.ElevationRad = x)
            .Set(o.RightAscension, (w, x) => w.RightAscensionRad = x)
            .Set(o.Declination, (w, x) => w.DeclinationRad = x)
            .Set(o.Magnitude, (w, x) => w.Magnitude = x)
            .Set(o.SnrDb, (w, x) => w.SnrDb = x);
    }

    public static Observation ToObservation(this V1.Observation w) =>
        new(w.Time.ToEpoch(), w.Station, w.Object)
        {
            Transmitter = w.Transmitter,
            Track = w.Track,
            Range = w.HasRangeM ? w.RangeM : null,
            RangeModulus = w.RangeModulusM,
            OneWay = w.OneWay,
            IntegrationInterval = w.IntegrationS,
            RestFrequency = w.RestFrequencyHz,
            RestFrequencySigma = w.RestFrequencySigmaHz,
            Wavelength = w.WavelengthM,
            RangeRate = w.HasRangeRateMS ? w.RangeRateMS : null,
            Azimuth = w.HasAzimuthRad ? w.AzimuthRad : null,
            Elevation = w.HasElevationRad ? w.ElevationRad : null,
            RightAscension = w.HasRightAscensionRad ? w.RightAscensionRad : null,
            Declination = w.HasDeclinationRad ? w.DeclinationRad : null,
            Magnitude = w.HasMagnitude ? w.Magnitude : null,
            SnrDb = w.HasSnrDb ? w.SnrDb : null,
            Orbit = w.Orbit is { } fix
                ? new(new(fix.XM, fix.YM, fix.ZM), new(fix.VxMS, fix.VyMS, fix.VzMS), fix.SigmaM)
                {
                    Elements = fix.ElementSet?.ToElements(w.Time.ToEpoch()),
                }
                : null,
            Origin = new(w.Source, w.Line),
        };

    public static V1.Station ToWire(this Station s) =>
        new V1.Station
        {
            Name = s.Name,
            LatRad = s.Place.Latitude,
            LonRad = s.Place.Longitude,
            AltM = s.Place.Altitude,
            RangeBiasM = s.RangeBias,
            RangeBiasSigmaM = s.RangeBiasSigma,
            AngleBiasSigmaRad = s.AngleBiasSigma,
            Refraction = (V1.Refraction)s.Refraction,
            ClockOffsetS = s.ClockOffset,
            StellarAberration = s.StellarAberration,
            DopplerReversed = s.DopplerReversed,
            RangeRateOffsetSigmaMS = s.RangeRateOffsetSigma,
            RangeRateDriftSigmaMS2 = s.RangeRateDriftSigma,
            RangeRateBiasMS = s.RangeRateBias,
            AzimuthBiasRad = s.AzimuthBias,
            ElevationBiasRad = s.ElevationBias,
            RightAscensionBiasRad = s.RightAscensionBias,
            DeclinationBiasRad = s.DeclinationBias,
            Since = s.Since?.ToWire(),
            Earlier = s.Earlier?.ToWire(),
            Declared = s.Declared?.ToWire(),
        }
            .Set(s.RangeScale == 1 ? null : s.RangeScale, (w, x) => w.RangeScale = x)
            .Set(s.RangeSigma, (w, x) => w.RangeSigmaM = x)
            .Set(s.RangeRateSigma, (w, x) => w.RangeRateSigmaMS = x)
            .Set(s.AngleSigma, (w, x) => w.AngleSigmaRad = x)
            .Set(s.MagnitudeSigma, (w, x) => w.MagnitudeSigma = x);

    public static Station ToStation(this V1.Station w) =>
        new(w.Name, new(w.LatRad, w.LonRad, w.AltM))
        {
            RangeSigma = w.HasRangeSigmaM ? w.RangeSigmaM : null,
            RangeRateSigma = w.HasRangeRateSigmaMS ? w.RangeRateSigmaMS : null,
            AngleSigma = w.HasAngleSigmaRad ? w.AngleSigmaRad : null,
            MagnitudeSigma = w.HasMagnitudeSigma ? w.MagnitudeSigma : null,
            RangeBias = w.RangeBiasM,
            RangeBiasSigma = w.RangeBiasSigmaM,
            AngleBiasSigma = w.AngleBiasSigmaRad,
            Refraction = Enum.IsDefined(w.Refraction)
                ? (Refraction)w.Refraction
                : throw new FormatException("the kind of refraction is unknown"),
            ClockOffset = w.ClockOffsetS,
            StellarAberration = w.StellarAberration,
            DopplerReversed = w.DopplerReversed,
            RangeRateOffsetSigma = w.RangeRateOffsetSigmaMS,
            RangeRateDriftSigma = w.RangeRateDriftSigmaMS2,
            RangeRateBias = w.RangeRateBiasMS,
            AzimuthBias = w.AzimuthBiasRad,
            ElevationBias = w.ElevationBiasRad,
            RightAscensionBias = w.RightAscensionBiasRad,
            DeclinationBias = w.DeclinationBiasRad,
            RangeScale = w.HasRangeScale ? w.RangeScale : 1,
            Since = w.Since?.ToEpoch(),
            Earlier = w.Earlier?.ToStation(),
            Declared = w.Declared?.ToStation(),
        };

    public static V1.StateVector ToWire(this State<Gcrf> s) =>
        new()
        {
            Epoch = s.Epoch.ToWire(),
            XM = s.Position.X,
            YM = s.Position.Y,
            ZM = s.Position.Z,
            VxMS = s.Velocity.X,
            VyMS = s.Velocity.Y,
            VzMS = s.Velocity.Z,
        };

    public static State<Gcrf> ToState(this V1.StateVector w) =>
        new(w.Epoch.ToEpoch(), new(w.XM, w.YM, w.ZM), new(w.VxMS, w.VyMS, w.VzMS));

    public static V1.Prior ToWire(this Prior p) =>
        new V1.Prior
        {
            Object = p.Object,
            State = p.State?.ToWire(),
            CovarianceSi = { p.Covariance },
            Name = p.Name,
            Designator = p.Designator,
            Class = p.Class,
            Source = p.Origin.Source,
            Line = p.Origin.Line,
        }
            .Set(p.Ballistic, (w, x) => w.BallisticM2Kg = x)
            .Set(p.BallisticSigma, (w, x) => w.BallisticSigmaM2Kg = x)
            .Set(p.Srp, (w, x) => w.SrpM2Kg = x)
            .Set(p.SrpSigma, (w, x) => w.SrpSigmaM2Kg = x)
            .WithOriginOf(p);

    public static Prior ToPrior(this V1.Prior w) =>
        new Prior(w.Object)
        {
            State = w.State?.ToState(),
            Covariance = [.. w.CovarianceSi],
            Ballistic = w.HasBallisticM2Kg ? w.BallisticM2Kg : null,
            BallisticSigma = w.HasBallisticSigmaM2Kg ? w.BallisticSigmaM2Kg : null,
            Srp = w.HasSrpM2Kg ? w.SrpM2Kg : null,
            SrpSigma = w.HasSrpSigmaM2Kg ? w.SrpSigmaM2Kg : null,
            Name = w.Name,
            Designator = w.Designator,
            Class = w.Class,
            Origin = new(w.Source, w.Line),
        }.WithOriginOf(w);

    public static V1.Rejection ToWire(this Rejection r) =>
        new()
        {
            Source = r.Origin.Source,
            Line = r.Origin.Line,
            Reason = r.Reason,
            Text = r.Text,
            IsObservation = r.IsObservation,
        };

    public static Rejection ToRejection(this V1.Rejection w) =>
        new(new(w.Source, w.Line), w.Reason, w.Text) { IsObservation = w.IsObservation };

    internal static V1.Rejection Reject(this Observation observation, string reason) =>
        new Rejection(observation.Origin, reason, ObservationTable.Row(observation)).ToWire();

    /// <summary>Sets an optional field only if there is a value.</summary>
    internal static T Set<T>(this T message, double? value, Action<T, double> set)
    {
        if (value is { } given)
        {
            set(message, given);
        }

        return message;
    }

    private static Epoch InRange(Epoch epoch) =>
        epoch >= Epoch.Earliest && epoch < Epoch.Latest
            ? epoch
            : throw new FormatException("the time is not between 1900 and 2189");
}
