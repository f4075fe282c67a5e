using System.Text.Json.Serialization;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Web;

/// <param name="Total">How many there are on all pages.</param>
internal sealed record Page<T>(int Total, int Offset, IEnumerable<T> Items);

/// <summary>An orbit at one instant, in GCRF, with the point beneath it and its osculating elements.</summary>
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
    public static StateView Of(OrbitEstimate o, Earth earth)
    {
        Geodetic place = Geodetic.FromItrf(o.State.To<Itrf>(earth).Position);
        return new(
            o.State.Epoch,
            TrackTables.Name(o.Status),
            Axes(o.State.Position),
            Axes(o.State.Velocity),
            o.Covariance,
            Axes(o.OrbitFrameSigmas()),
            place.Latitude / Degree,
            place.Longitude / Degree,
            place.Altitude,
            ElementsView.Of(o.State),
            o.Ballistic,
            o.BallisticSigma,
            o.Srp,
            o.SrpSigma
        );
    }

    public static double[] Axes(Vector3d v) => [v.X, v.Y, v.Z];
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
        Equinoctial e = Equinoctial.From(state);
        double node = Math.Atan2(e.P, e.Q),
            perigee = Math.Atan2(e.H, e.K);
        return new(
            e.SemiMajorAxis,
            e.Eccentricity,
            e.Inclination / Degree,
            Turn(node),
            Turn(perigee - node),
            Turn(e.Lambda - perigee),
            e.Period
        );

        static double Turn(double radians) => (radians / Degree % 360 + 360) % 360;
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
    public static ObjectView Of(V1.CatalogueRow row, Earth earth)
    {
        V1.TrackReport r = row.Report;
        return new(
            r.Object,
            r.Name,
            r.Designator,
            r.Class,
            TrackTables.Name((TrackStatus)r.Status),
            row.Regime,
            r.Version,
            r.LastObserved?.ToEpoch(),
            r.Used,
            r.SetAside,
            r.Consistency,
            row.HasPerigeeM ? row.PerigeeM : null,
            row.HasApogeeM ? row.ApogeeM : null,
            row.HasPositionSigmaM ? row.PositionSigmaM : null,
            row.Orbit is null ? null : StateView.Of(row.Orbit.ToEstimate(), earth)
        );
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
    public static PassView Of(Pass p) =>
        new(
            p.Start,
            p.End,
            p.Sightings.Select(s => s.Receiver.Name).Distinct(),
            p.Sightings.Length,
            p.CountUsed(),
            TrackTables.Name(p.Status),
            StateView.Axes(p.Sigmas),
            p.Consistency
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
        from r in pass.Residuals
        let seen = pass.Sightings[r.Index].Observation
        let unit = ObservationTable.Unit(r.Quantity)
        select new ResidualView(
            seen.Time,
            seen.Station,
            seen.Track,
            ObservationTable.Column(r.Quantity),
            r.Value / unit,
            r.Sigma / unit,
            r.Used,
            TrackTables.Explain(r.Reason)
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
    public static StationView Of(Station s) =>
        new(
            s.Name,
            s.Place.Latitude / Degree,
            s.Place.Longitude / Degree,
            s.Place.Altitude,
            s.RangeSigma,
            s.RangeRateSigma,
            s.AngleSigma / Degree,
            s.MagnitudeSigma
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
    public static StationStatistics Of(StationSums s)
    {
        double unit = ObservationTable.Unit(s.Quantity);
        return new(
            s.Station,
            ObservationTable.Column(s.Quantity),
            s.Used,
            s.SetAside,
            s.Bias / unit,
            s.Scatter / unit,
            s.Sigma / unit,
            s.Health.Text
        );
    }
}
