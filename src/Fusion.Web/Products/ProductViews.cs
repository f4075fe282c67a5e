using System.Text.Json.Serialization;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Web;

/// <summary>A <see cref="Page{T}"/> with what the asker should know of it.</summary>
internal sealed record NoticedPage<T>(int Total, int Offset, IEnumerable<T> Items, IEnumerable<string> Notices)
{
    public NoticedPage(Page<T> page, IEnumerable<string> notices)
        : this(page.Total, page.Offset, page.Items, notices) { }
}

/// <summary>A row of <c>passes.csv</c>.</summary>
internal sealed record PredictedPassView(
    string Station,
    string Object,
    Epoch? RiseUtc,
    Epoch? SetUtc,
    Epoch PeakUtc,
    double PeakElevationDeg,
    double? RiseAzimuthDeg,
    double? SetAzimuthDeg,
    Epoch VisibleFromUtc,
    Epoch VisibleToUtc,
    double RangeM,
    double? Magnitude
)
{
    public static PredictedPassView Of(PredictedPass pass) =>
        new(
            pass.Station.Name,
            pass.Target.Object,
            PassTables.Rounded(pass.Rise),
            PassTables.Rounded(pass.Set),
            PassTables.Rounded(pass.Horizon.Peak),
            pass.PeakElevation / Degree,
            pass.RiseAzimuth / Degree,
            pass.SetAzimuth / Degree,
            PassTables.Rounded(pass.From),
            PassTables.Rounded(pass.To),
            pass.Range,
            pass.Magnitude
        );
}

/// <summary>A row of <c>priorities.csv</c>, with its pass.</summary>
internal sealed record PriorityView(
    int Rank,
    string Priority,
    double InformationNats,
    double AlongSigmaM,
    double Chance,
    double CustodySaved,
    PredictedPassView Pass
)
{
    public static PriorityView Of(RankedPass ranked) =>
        new(
            ranked.Rank,
            PassTables.Name(ranked.Priority),
            ranked.Information,
            ranked.AlongTrackSigma,
            ranked.Chance,
            ranked.CustodySaved,
            PredictedPassView.Of(ranked.Pass)
        );
}

/// <summary>A row of <c>pointing.csv</c>.</summary>
internal sealed record PointingView(
    string Station,
    Epoch TimeUtc,
    double AzimuthDeg,
    double ElevationDeg,
    double RightAscensionDeg,
    double DeclinationDeg,
    double RangeM,
    [property: JsonPropertyName("range_rate_m_s")] double RangeRate,
    double AlongSigmaM,
    double CrossSigmaM,
    double AlongSigmaDeg,
    double CrossSigmaDeg,
    double? Magnitude
)
{
    public static PointingView Of(PredictedPass pass, PointingRow row) =>
        new(
            pass.Station.Name,
            row.Time,
            row.Azimuth / Degree,
            row.Elevation / Degree,
            row.RightAscension / Degree,
            row.Declination / Degree,
            row.Range,
            row.RangeRate,
            row.Sigmas.Y,
            row.Sigmas.Z,
            row.AlongAngle / Degree,
            row.CrossAngle / Degree,
            row.Magnitude
        );
}

/// <summary>A row of <c>candidates.csv</c>.</summary>
/// <param name="Object">Null for "not in the catalogue".</param>
/// <param name="Residuals">The rms of each quantity, under the name and in the unit of its column.</param>
internal sealed record CandidateView(
    string? Object,
    double Probability,
    double? TimeOffsetS,
    double? ResidualSigmas,
    Dictionary<string, double>? Residuals
)
{
    public static CandidateView Of(Identity answer) =>
        new(
            answer.Target?.Object,
            answer.Probability,
            answer.Fit?.TimeOffset,
            answer.Fit?.ResidualSigmas,
            answer.Fit?.Residuals.ToDictionary(
                rms => ObservationTable.Column(rms.Key),
                rms => rms.Value / ObservationTable.Unit(rms.Key)
            )
        );
}

/// <param name="MergeInto">The object that a whole object almost surely is.</param>
internal sealed record IdentificationView(string Track, IEnumerable<CandidateView> Candidates, string? MergeInto)
{
    public static IdentificationView Of(Identification found) =>
        new(found.Subject.Name, found.Answers.Select(CandidateView.Of), found.MergeTarget);
}

internal sealed record IdentifiedFile(
    IEnumerable<IdentificationView> Tracks,
    IEnumerable<RejectionView> Rejections,
    IEnumerable<string> Notices
);

internal sealed record FallPointView(Epoch TimeUtc, double LatDeg, double LonDeg);

/// <summary>A row of <c>reentry.csv</c>, with its ground track.</summary>
internal sealed record ReentryView(
    string Object,
    Epoch? MedianUtc,
    Epoch EarliestUtc,
    Epoch? LatestUtc,
    Epoch EpochUtc,
    double PerigeeM,
    double LatitudeLimitDeg,
    double BallisticM2Kg,
    double AssumedF107,
    double AssumedAp,
    IEnumerable<FallPointView> Track
)
{
    public static ReentryView Of(Reentry reentry) =>
        new(
            reentry.Target.Object,
            reentry.Median,
            reentry.Earliest,
            reentry.Latest,
            reentry.Target.Epoch,
            reentry.PerigeeHeight,
            reentry.LatitudeLimit / Degree,
            reentry.Ballistic,
            reentry.Weather.Flux,
            reentry.Weather.Ap,
            reentry.Track.Select(point => new FallPointView(
                point.Time,
                point.Place.Latitude / Degree,
                point.Place.Longitude / Degree
            ))
        );
}
