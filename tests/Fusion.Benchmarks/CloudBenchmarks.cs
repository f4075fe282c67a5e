using BenchmarkDotNet.Attributes;
using Fusion.Astrodynamics;
using Fusion.Clouds;
using Fusion.Simulation;
using Fusion.Tracking;

namespace Fusion.Benchmarks;

/// <summary>One scan of 200 returns with 10,000 particles, on one thread.</summary>
[MemoryDiagnoser]
public class CloudBenchmarks
{
    private readonly CloudModel _model = new(GroupExperiment.Model);
    private readonly Cloud _cloud = Cloud.Open(new("parent", CloudKind.Breakup, GroupExperiment.Parent, 100));
    private readonly Sighting[] _sightings;
    private readonly Scan _scan;

    public CloudBenchmarks()
    {
        List<Scan> scans = Scan.Of(new GroupExperiment(200).Sightings, Earth.Nominal);
        (_scan, _sightings) = (scans[12], [.. scans[12].Echoes.Select(echo => echo.Sighting)]);
        _cloud = new CloudTracker(_model)
            .Step(_cloud, [.. scans.Take(12).SelectMany(scan => scan.Echoes).Select(echo => echo.Sighting)], [])
            .Cloud;
        if (ReferenceEquals(CentroidAndExtent(), _cloud.Group))
        {
            throw new InvalidOperationException("the scan does not update the group, so nothing would be measured");
        }
    }

    [Benchmark]
    public GroupState CentroidAndExtent() =>
        new GroupFilter(_model).Update(_cloud.Group, _scan, _cloud.Coverages[_scan.Station], 1);

    /// <summary>That, and each return linked to its fragment and filtered.</summary>
    [Benchmark]
    public CloudStep WholeScan() => new CloudTracker(_model).Step(_cloud, _sightings, []);
}
