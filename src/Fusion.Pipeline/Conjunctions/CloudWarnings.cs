using System.Globalization;
using Fusion.Clouds;
using Fusion.Conjunctions;
using Fusion.Estimation;
using Watched = Fusion.V1.ScreeningState.Types.Cloud;

namespace Fusion.Pipeline;

/// <summary>
/// Raises an event when the hits that a satellite may expect from a cloud pass the threshold. Each cloud is taken as
/// its last closed cycle left it, so the events depend on the log alone.
/// </summary>
/// <param name="objects">With their paths ready for the window.</param>
internal sealed class CloudWarnings(
    IReadOnlyList<ScreenedObject> objects,
    Epoch now,
    WatchSettings settings,
    ForceModel forces
)
{
    public const string WarningEvent = "cloud-risk",
        ClearedEvent = "cloud-risk-cleared";

    /// <summary>The seconds after its last return for which a cloud's density is of use.</summary>
    public const double CloudLife = 30 * Constants.Day;

    public List<V1.ObjectEvent> Events { get; } = [];

    public static V1.CloudDensity DensityOf(CloudOrigin origin, CloudEstimate estimate) =>
        new()
        {
            Prefix = origin.Prefix,
            Born = origin.Time.ToWire(),
            Epoch = estimate.Shape.Epoch.ToWire(),
            Retrograde = estimate.Shape.Chart.Retrograde,
            Centroid = estimate.Shape.Centroid.ToWire(),
            Extent = { Triangle.Pack(estimate.Shape.Extent) },
            Fragments = WithoutOrbits(estimate),
        };

    /// <summary>The words by which an event's detail names its cloud.</summary>
    public static string Source(string cloud) => $"fragments of {cloud} that have been seen";

    public static double WithoutOrbits(CloudEstimate estimate) =>
        Math.Max(0, estimate.Fragments - estimate.Members.Count(member => member.Number > 0));

    /// <summary>The clouds with a cycle's news, each judged if it is due.</summary>
    public ImmutableArray<Watched> Advance(IEnumerable<Watched> clouds, IEnumerable<V1.CloudCensus> news)
    {
        var byName = new SortedDictionary<string, Watched>(
            clouds.ToDictionary(cloud => cloud.Name),
            StringComparer.Ordinal
        );
        foreach (V1.CloudCensus census in news.Where(census => census.Density is not null))
        {
            Watched known = byName.GetValueOrDefault(census.Cloud) ?? new() { Name = census.Cloud };
            byName[census.Cloud] = new(known) { Density = census.Density };
        }

        return
        [
            .. byName
                .Values.Select(cloud => IsDue(cloud) ? Judge(cloud) : cloud)
                .Where(cloud => IsAlive(cloud.Density) || cloud.Warned.Count > 0),
        ];
    }

    private bool IsAlive(V1.CloudDensity cloud) => now - cloud.Epoch.ToEpoch() < CloudLife;

    /// <summary>
    /// A young cloud changes fast, so it is judged again when its age has doubled, or its fragments have doubled
    /// or halved; and at the latest when half the window is new.
    /// </summary>
    private bool IsDue(Watched cloud) =>
        cloud.Judged?.ToEpoch() is not { } last
        || cloud.Density.Fragments > 2 * cloud.JudgedFragments
        || cloud.Density.Fragments < cloud.JudgedFragments / 2
        || (now > last && now - last >= Math.Min(last - cloud.Density.Born.ToEpoch(), settings.Ahead / 2));

    private Watched Judge(Watched cloud)
    {
        Dictionary<string, CloudExposure> exposures = Exposures(cloud);
        var judged = new Watched
        {
            Name = cloud.Name,
            Density = cloud.Density,
            Judged = now.ToWire(),
            JudgedFragments = cloud.Density.Fragments,
        };
        foreach (string name in exposures.Keys.Union(cloud.Warned).Order(StringComparer.Ordinal))
        {
            CloudExposure exposure = exposures.GetValueOrDefault(name, new(0, null, 0));
            double hits = cloud.Density.Fragments * exposure.HitsPerFragment;
            bool warned = cloud.Warned.Contains(name);
            bool warns = hits >= (warned ? Watchlist.ClearingShare : 1) * settings.Threshold;
            judged.Warned.AddRange(warns ? [name] : []);
            if (warns != warned)
            {
                string peak = exposure.Peak is { } time ? $", most of all at {time}" : "";
                string radius = settings.Radius is null ? "; the radius is assumed" : "";
                string detail = string.Create(
                    CultureInfo.InvariantCulture,
                    $"{hits:0.0e0} hits are expected from the {cloud.Density.Fragments:F0} {Source(cloud.Name)} "
                        + $"and have no orbit yet{peak}{radius}"
                );
                var news = new TrackEvent(
                    now,
                    warns ? WarningEvent : ClearedEvent,
                    now,
                    now + settings.Ahead,
                    hits,
                    detail
                );
                Events.Add(new() { Object = name, Event = news.ToWire() });
            }
        }

        return judged;
    }

    private Dictionary<string, CloudExposure> Exposures(Watched cloud)
    {
        V1.CloudDensity density = cloud.Density;
        if (density.Fragments == 0 || !IsAlive(density))
        {
            return [];
        }

        var shape = new CloudShape(
            density.Epoch.ToEpoch(),
            new(density.Retrograde),
            density.Centroid.ToGaussian(),
            Triangle.Unpack([.. density.Extent])
        );
        var risk = new CloudRisk(shape.At(Epoch.Max(now, shape.Epoch), forces), now + settings.Ahead, forces);
        ScreenedObject[] satellites =
        [
            .. objects.Where(body =>
                body.Entry.Class is not ("debris" or "derelict")
                && body.Name != cloud.Name
                && !body.Name.StartsWith(density.Prefix, StringComparison.Ordinal)
            ),
        ];
        double radius = settings.Radius ?? Conjunction.DefaultRadius;
        CloudExposure[] exposures = Concurrently.Map(satellites, body => risk.OfCovered(body, radius), forces.Cancel);
        return satellites.Select(body => body.Name).Zip(exposures).ToDictionary();
    }
}
