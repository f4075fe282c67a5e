using static Fusion.Astrodynamics.Constants;

namespace Fusion.Tracking;

/// <summary>Which passes are wanted.</summary>
internal sealed record PassRequest(IReadOnlyList<Station> Stations, Epoch From, Epoch To)
{
    public const double DefaultLeastElevationDeg = 10;

    public double LeastElevation { get; init; } = DefaultLeastElevationDeg * Degree;

    public OpticalLimits Limits { get; init; } = new();

    /// <summary>
    /// Whether <see cref="Limits"/> hold at every station or at none. By default they hold at telescopes.
    /// </summary>
    public bool? Optical { get; init; }

    public bool IsOptical(Station station) => Optical ?? OpticalLimits.IsTelescope(station);
}

/// <summary>A pass. For a telescope there is one for each part of the pass in which the object can be seen.</summary>
/// <param name="From">The start of the part that the station can use, which ends at <paramref name="To"/>.</param>
/// <param name="Best">When the object is highest in that part.</param>
internal sealed record PredictedPass(
    Station Station,
    CataloguedObject Target,
    HorizonPass Horizon,
    Epoch From,
    Epoch To,
    Epoch Best
)
{
    public Epoch? Rise => Horizon.Rises ? Horizon.Start : null;

    public Epoch? Set => Horizon.Sets ? Horizon.End : null;

    public double PeakElevation { get; init; }

    public double? RiseAzimuth { get; init; }

    public double? SetAzimuth { get; init; }

    /// <summary>At <see cref="Best"/>, in metres.</summary>
    public double Range { get; init; }

    /// <summary>At <see cref="Best"/>, for a telescope, if the object's standard magnitude is known.</summary>
    public double? Magnitude { get; init; }
}

/// <summary>The passes of objects over stations.</summary>
internal static class PassPrediction
{
    /// <summary>Each station's passes in time order, with the stations in order of name.</summary>
    public static PredictedPass[] Of(IReadOnlyList<CataloguedObject> targets, PassRequest request, TrackingModel model)
    {
        return
        [
            .. Concurrently
                .Map(targets, OfOne, model.Forces.Cancel)
                .SelectMany(passes => passes)
                .OrderBy(pass => pass.Station.Name, StringComparer.Ordinal)
                .ThenBy(pass => pass.From),
        ];

        PredictedPass[] OfOne(CataloguedObject target)
        {
            PredictedPath path = PredictedPath.Of(target, model, request.From, request.To);
            return
            [
                .. request.Stations.SelectMany(station => Over(station, target, path, request, model.Forces.Earth)),
            ];
        }
    }

    private static IEnumerable<PredictedPass> Over(
        Station station,
        CataloguedObject target,
        PredictedPath path,
        PassRequest request,
        Earth earth
    )
    {
        bool optical = request.IsOptical(station);
        var finder = new PassFinder(path, station, request.LeastElevation, earth);
        foreach (HorizonPass pass in finder.Between(request.From, request.To))
        {
            IEnumerable<(Epoch From, Epoch To)> usable = optical
                ? request.Limits.Spans(path, station, earth, pass.Start, pass.End)
                : [(pass.Start, pass.End)];
            foreach (var (from, to) in usable)
            {
                Topocentric? peak = Look(pass.Peak);
                Topocentric? best = from <= pass.Peak && pass.Peak <= to ? peak : Higher(Look(from), Look(to));
                if (peak is null || best is null)
                {
                    continue;
                }

                yield return new(station, target, pass, from, to, best.Time)
                {
                    PeakElevation = peak.Elevation,
                    RiseAzimuth = pass.Rises ? Look(pass.Start)?.Azimuth : null,
                    SetAzimuth = pass.Sets ? Look(pass.End)?.Azimuth : null,
                    Range = best.Range,
                    Magnitude = optical ? target.StandardMagnitude + best.Dimming : null,
                };
            }
        }

        Topocentric? Look(Epoch time) => path.At(time) is { } state ? Topocentric.Of(state, station, earth) : null;

        static Topocentric? Higher(Topocentric? a, Topocentric? b) => b?.Elevation > a?.Elevation ? b : a;
    }

    /// <summary>Where an object is from a station, with refraction and no light time.</summary>
    private sealed record Topocentric(Epoch Time, double Azimuth, double Elevation, double Range, double Dimming)
    {
        public static Topocentric Of(in State<Gcrf> state, Station station, Earth earth)
        {
            EarthSunMoon sky = earth.At(state.Epoch);
            Site site = Site.Of(station, sky);
            Vector3d local = site.ToLocal * (state.Position - site.Position);
            double elevation = Math.Atan2(local.Z, double.Hypot(local.X, local.Y));
            return new(
                state.Epoch,
                Angles.Positive(Math.Atan2(local.X, local.Y)),
                elevation + site.Troposphere.Bending(elevation),
                local.Length,
                Brightness.Dimming(state.Position, site.Position, sky.Sun)
            );
        }
    }
}
