using System.Text.Json.Serialization;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Web;

/// <param name="Total">How many there are on all pages.</param>
internal sealed record Page<T>(int Total, int Offset, IEnumerable<T> Items);

/// <summary>An orbit at one instant, with the point beneath it and its osculating elements.</summary>
/// <param name="Covariance">Of position and velocity: the lower triangle, row by row.</param>
/// <param name="SigmasM">Radial, along-track and cross-track.</param>
internal sealed record StateView(
    Epoch EpochUtc,
    string Status,
    double[] PositionM,
    [property: JsonPropertyName("velocity_m_s")] double[] Velocity,
    ImmutableArray<double> Covariance,
    double[] SigmasM,
    double LatDeg,
    double LonDeg,
    double AltM,
    ElementsView Elements,
    double BallisticM2Kg,
    double BallisticSigmaM2Kg,
    double SrpM2Kg,
    double SrpSigmaM2Kg
)
{
    /// <summary>Of the position, the velocity and the covariance. The elements are always in GCRF.</summary>
    public string Frame { get; private init; } = OutputFrame.Default;

    public static StateView Of(OrbitEstimate orbit, OutputFrame frame)
    {
        double[] state = frame.State(orbit.State);
        return Of(orbit, frame.Earth) with
        {
            Frame = frame.Name,
            PositionM = state[..3],
            Velocity = state[3..],
            Covariance = frame.Covariance(orbit.State.Epoch, orbit.Covariance),
        };
    }

    public static StateView Of(OrbitEstimate orbit, Earth earth)
    {
        Geodetic place = Geodetic.FromItrf(orbit.State.To<Itrf>(earth).Position);
        return new(
            orbit.State.Epoch,
            TrackTables.Name(orbit.Status),
            Components(orbit.State.Position),
            Components(orbit.State.Velocity),
            orbit.Covariance,
            Components(orbit.OrbitFrameSigmas()),
            place.Latitude / Degree,
            place.Longitude / Degree,
            place.Altitude,
            ElementsView.Of(orbit.State),
            orbit.Ballistic,
            orbit.BallisticSigma,
            orbit.Srp,
            orbit.SrpSigma
        );
    }

    public static double[] Components(Vector3d v) => [v.X, v.Y, v.Z];
}

internal sealed record ElementsView(
    double SemiMajorAxisM,
    double Eccentricity,
    double InclinationDeg,
    double NodeDeg,
    double PerigeeArgumentDeg,
    double MeanAnomalyDeg,
    double PeriodS
)
{
    public static ElementsView Of(State<Gcrf> state)
    {
        Equinoctial elements = Equinoctial.From(state);
        double ascendingNode = Math.Atan2(elements.P, elements.Q);
        double longitudeOfPerigee = Math.Atan2(elements.H, elements.K);
        return new(
            elements.SemiMajorAxis,
            elements.Eccentricity,
            elements.Inclination / Degree,
            DegreesInTurn(ascendingNode),
            DegreesInTurn(longitudeOfPerigee - ascendingNode),
            DegreesInTurn(elements.Lambda - longitudeOfPerigee),
            elements.Period
        );

        static double DegreesInTurn(double radians) => (radians / Degree % 360 + 360) % 360;
    }
}

/// <param name="Sequence">Rises with every change of the object.</param>
/// <param name="Consistency">Of the newest pass: the normalised innovation squared per degree of freedom.</param>
/// <param name="State">At the last pass.</param>
internal sealed record ObjectView(
    string Object,
    string Name,
    string Designator,
    string Class,
    string Status,
    string Regime,
    long Sequence,
    Epoch? LastObservedUtc,
    long Used,
    long SetAside,
    double Consistency,
    double? PerigeeM,
    double? ApogeeM,
    double? PositionSigmaM,
    StateView? State
)
{
    /// <summary>Why its covariance is in doubt, or empty.</summary>
    public string Doubt { get; private init; } = "";

    public static ObjectView Of(V1.CatalogueRow row, Earth earth)
    {
        V1.TrackReport report = row.Report;
        return new(
            report.Object,
            report.Name,
            report.Designator,
            report.Class,
            TrackTables.Name((TrackStatus)report.Status),
            row.Regime,
            report.Version,
            report.LastObserved?.ToEpoch(),
            report.Used,
            report.SetAside,
            report.Consistency,
            row.HasPerigeeM ? row.PerigeeM : null,
            row.HasApogeeM ? row.ApogeeM : null,
            row.HasPositionSigmaM ? row.PositionSigmaM : null,
            row.Orbit is null ? null : StateView.Of(row.Orbit.ToEstimate(), earth)
        )
        {
            Doubt = report.Doubt,
        };
    }
}

/// <param name="SigmasM">Radial, along-track and cross-track, after the pass. Zero if it was not used.</param>
internal sealed record PassView(
    Epoch StartUtc,
    Epoch EndUtc,
    IEnumerable<string> Stations,
    int Observations,
    int Used,
    string Status,
    double[] SigmasM,
    double Consistency
)
{
    public static PassView Of(Pass pass) =>
        new(
            pass.Start,
            pass.End,
            pass.Sightings.Select(sighting => sighting.Receiver.Name).Distinct(),
            pass.Sightings.Length,
            pass.CountUsed(),
            TrackTables.Name(pass.Status),
            StateView.Components(pass.Sigmas),
            pass.Consistency
        );
}

/// <summary>A row of <c>residuals.csv</c>.</summary>
internal sealed record ResidualView(
    Epoch TimeUtc,
    string Station,
    string Track,
    string Quantity,
    double Residual,
    double Sigma,
    bool Used,
    string Reason
)
{
    public static IEnumerable<ResidualView> Of(Track track) =>
        from pass in track.Passes
        from residual in pass.Residuals
        let observation = pass.Sightings[residual.Index].Observation
        let unit = ObservationTable.Unit(residual.Quantity)
        select new ResidualView(
            observation.Time,
            observation.Station,
            observation.Track,
            ObservationTable.Column(residual.Quantity),
            residual.Value / unit,
            residual.Sigma / unit,
            residual.Used,
            TrackTables.Explain(residual.Reason)
        );
}

internal sealed record MagnitudeView(Epoch TimeUtc, string Station, double Magnitude);

/// <summary>A row of <c>events.csv</c>.</summary>
internal sealed record EventView(
    Epoch TimeUtc,
    string Object,
    string Event,
    Epoch? FromUtc,
    Epoch? ToUtc,
    double? Value,
    string Detail
)
{
    /// <summary>A burn's detail opens so, and then has its likeliest time.</summary>
    private const string Likeliest = "likeliest at ";

    /// <summary>When it was found. Null where <see cref="TimeUtc"/> is the time at which it happens.</summary>
    public Epoch? FoundUtc => IsDatedByItself ? null : TimeUtc;

    /// <summary>The likeliest time at which it happened, or will. Null if there is only a span, or none.</summary>
    public Epoch? HappenedUtc
    {
        get
        {
            string? stated =
                IsBurn && Detail.StartsWith(Likeliest, StringComparison.Ordinal)
                    ? Detail[Likeliest.Length..].Split(": ")[0]
                    : null;
            return IsDatedByItself ? TimeUtc
                : stated is not null && Epoch.TryParse(stated, TimeScale.Utc, out Epoch time) ? time
                : FromUtc == ToUtc ? FromUtc
                : null;
        }
    }

    internal bool IsBurn => Event is TrackEvent.Manoeuvre or TrackEvent.PossibleManoeuvre;

    internal bool OpensCloud => Event is "breakup" or "deployment";

    private bool IsDatedByItself => OpensCloud || Event is TrackEvent.Decay or TrackEvent.CovarianceVoid;

    public static EventView Of(string name, TrackEvent e) => new(e.Time, name, e.Kind, e.From, e.To, e.Value, e.Detail);
}

/// <summary>A row of <c>rejected.csv</c>.</summary>
internal sealed record RejectionView(string Source, long Line, string Reason, string Text)
{
    public static RejectionView Of(Rejection r) => new(r.Origin.Source, r.Origin.Line, r.Reason, r.Text);
}

internal sealed record StationView(
    string Name,
    double LatDeg,
    double LonDeg,
    double AltM,
    double? RangeSigmaM,
    [property: JsonPropertyName("range_rate_sigma_m_s")] double? RangeRateSigma,
    double? AngleSigmaDeg,
    double? MagnitudeSigma
)
{
    public static StationView Of(Station station) =>
        new(
            station.Name,
            station.Place.Latitude / Degree,
            station.Place.Longitude / Degree,
            station.Place.Altitude,
            station.RangeSigma,
            station.RangeRateSigma,
            station.AngleSigma / Degree,
            station.MagnitudeSigma
        );
}

/// <summary>One station's used residuals of one quantity, in that column's unit.</summary>
/// <param name="Bias">Their mean.</param>
/// <param name="Scatter">Their standard deviation.</param>
/// <param name="Verdict">Such as "as stated", "biased" or "noisier than stated".</param>
internal sealed record StationStatistics(
    string Station,
    string Quantity,
    long Used,
    long SetAside,
    double Bias,
    double Scatter,
    double? StatedSigma,
    string Verdict
)
{
    public static StationStatistics Of(ResidualStatistics residuals)
    {
        double unit = ObservationTable.Unit(residuals.Quantity);
        return new(
            residuals.Station,
            ObservationTable.Column(residuals.Quantity),
            residuals.Used,
            residuals.SetAside,
            residuals.Bias / unit,
            residuals.Scatter / unit,
            residuals.Sigma / unit,
            residuals.Health.Text
        );
    }
}
