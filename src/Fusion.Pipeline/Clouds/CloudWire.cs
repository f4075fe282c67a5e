using Fusion.Clouds;
using Fusion.Estimation;
using Stored = Fusion.V1.CloudState.Types;

namespace Fusion.Pipeline;

/// <summary>Between the clouds' messages and their types. Both ways are exact.</summary>
internal static class CloudWire
{
    public static V1.CloudNotice ToWire(this CloudNotice n) =>
        new()
        {
            Parent = n.Parent,
            Time = n.Time.ToWire(),
            Kind = (V1.CloudKind)n.Kind,
            Source = n.Origin.Source,
            Line = n.Origin.Line,
        };

    public static CloudNotice ToNotice(this V1.CloudNotice w) =>
        new(w.Parent, w.Time.ToEpoch(), (CloudKind)w.Kind) { Origin = new(w.Source, w.Line) };

    public static V1.CloudUpdate ToUpdate(this CloudEstimate estimate, string cloud)
    {
        var (centroid, extent) = estimate.Shape.Published();
        return new()
        {
            Cloud = cloud,
            Epoch = estimate.Shape.Epoch.ToWire(),
            EpochUtc = estimate.Shape.Epoch.ToString(),
            Fragments = estimate.Fragments,
            CentroidSi = { centroid },
            ExtentSi = { Triangle.Pack(extent) },
            Tracked = estimate.Members.Count(member => member.Number > 0),
        };
    }

    public static CloudModel CloudModel(this NodeSettings settings) =>
        new(
            settings.Tracking,
            settings.Model.CloudClosedForm ? 0
                : settings.Model.HasCloudParticles ? settings.Model.CloudParticles
                : Clouds.CloudModel.UsualParticles
        );

    internal static V1.CloudOrigin ToWire(this CloudOrigin o) =>
        new()
        {
            Parent = o.Parent,
            Kind = (V1.CloudKind)o.Kind,
            State = o.State.ToWire(),
            PositionSigmaM = o.PositionSigma,
            Detected = o.Detected,
            Date = ToWire(o.Date),
        };

    internal static CloudOrigin ToOrigin(this V1.CloudOrigin w) =>
        new(w.Parent, (CloudKind)w.Kind, w.State.ToState(), w.PositionSigmaM)
        {
            Detected = w.Detected,
            Date = ToDate(w.Date),
        };

    internal static V1.CloudState ToWire(this Cloud c) =>
        new()
        {
            Origin = c.Origin.ToWire(),
            Time = c.Time.ToWire(),
            Group = ToWire(c.Group),
            Chains = { c.Chains.Select(ToWire) },
            Coverages =
            {
                c.Coverages.Select(entry => new Stored.Coverage
                {
                    Station = entry.Key,
                    SinElevation = entry.Value.SinElevation,
                    DistanceM = entry.Value.Distance,
                }),
            },
            History =
            {
                c.History.Select(record => new Stored.Record
                {
                    Time = record.Time.ToWire(),
                    Group = ToWire(record.Group),
                    Members = { record.Members.Select(ToWire) },
                }),
            },
            HandedOver = c.HandedOver,
            Loose = c.Loose,
            Duplicates = c.Duplicates,
            Redated = ToWire(c.Redated),
        };

    internal static Cloud ToCloud(this V1.CloudState w)
    {
        CloudOrigin origin = w.Origin.ToOrigin();
        return new(origin, w.Time.ToEpoch(), ToGroup(w.Group, origin.Chart))
        {
            Chains = [.. w.Chains.Select(ToChain)],
            Coverages = w.Coverages.ToImmutableSortedDictionary(
                entry => entry.Station,
                entry => new Coverage(entry.SinElevation, entry.DistanceM),
                StringComparer.Ordinal
            ),
            History =
            [
                .. w.History.Select(record => new CloudRecord(
                    record.Time.ToEpoch(),
                    ToGroup(record.Group, origin.Chart),
                    [.. record.Members.Select(ToMember)]
                )),
            ],
            HandedOver = w.HandedOver,
            Loose = w.Loose,
            Duplicates = w.Duplicates,
            Redated = ToDate(w.Redated),
        };
    }

    private static V1.BreakupDate? ToWire(BreakupDate? d) =>
        d is null
            ? null
            : new()
            {
                Time = d.Time.ToWire(),
                From = d.From?.ToWire(),
                To = d.To.ToWire(),
            };

    private static BreakupDate? ToDate(V1.BreakupDate? w) =>
        w is null ? null : new(w.Time.ToEpoch(), w.From?.ToEpoch(), w.To.ToEpoch());

    private static Stored.Group ToWire(GroupState g) =>
        new()
        {
            Epoch = g.Shape.Epoch.ToWire(),
            Centroid = g.Shape.Centroid.ToWire(),
            Extent = { g.Shape.Extent.Values },
            Returns = g.Returns,
            Weight = g.Weight,
            Particles = g.Particles,
            Pass = g.Pass is { } pass
                ? new()
                {
                    First = pass.First.ToWire(),
                    Last = pass.Last.ToWire(),
                    Returns = pass.Returns,
                    Sum = { pass.Sum.Values },
                }
                : null,
        };

    private static GroupState ToGroup(Stored.Group w, Chart chart) =>
        new(new(w.Epoch.ToEpoch(), chart, w.Centroid.ToGaussian(), new(6, 6, [.. w.Extent])), w.Returns, w.Weight)
        {
            Particles = w.Particles,
            Pass = w.Pass is { } pass
                ? new(pass.First.ToEpoch(), pass.Last.ToEpoch(), pass.Returns, new(6, 6, [.. pass.Sum]))
                : null,
        };

    private static Stored.Member ToWire(Member m) =>
        new()
        {
            Number = m.Number,
            State = m.Body.At(m.Epoch).ToWire(),
            BallisticM2Kg = m.Body.Ballistic,
        };

    private static Member ToMember(Stored.Member w)
    {
        State<Gcrf> state = w.State.ToState();
        return new(w.Number, state.Epoch, new(state.Position, state.Velocity, w.BallisticM2Kg));
    }

    private static Stored.Chain ToWire(Chain c) =>
        new()
        {
            Epoch = c.Orbit.Epoch.ToWire(),
            Mean = { c.Orbit.Mean },
            Covariance = { c.Orbit.Covariance.Values },
            First = c.First.ToWire(),
            Hits = c.Hits,
            Clear = c.Clear,
            Number = c.Number,
            IsForeign = c.IsForeign,
            Held = c.Held.ToWire(),
        };

    private static Chain ToChain(Stored.Chain w) =>
        new(
            new(w.Epoch.ToEpoch(), [.. w.Mean], new(LightOrbit.Size, LightOrbit.Size, [.. w.Covariance])),
            w.First.ToEpoch()
        )
        {
            Hits = w.Hits,
            Clear = w.Clear,
            Number = w.Number,
            IsForeign = w.IsForeign,
            Held = [.. w.Held.ToSightings()],
        };
}
