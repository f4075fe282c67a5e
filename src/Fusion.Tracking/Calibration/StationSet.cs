namespace Fusion.Tracking;

/// <summary>Every station's calibration, in order of name.</summary>
internal sealed class StationSet
{
    private readonly ImmutableSortedDictionary<string, StationCalibration> _stations;

    public StationSet(IEnumerable<StationCalibration> stations)
        : this(
            stations.ToImmutableSortedDictionary(station => station.Name, station => station, StringComparer.Ordinal)
        ) { }

    private StationSet(ImmutableSortedDictionary<string, StationCalibration> stations) => _stations = stations;

    public IEnumerable<StationCalibration> All => _stations.Values;

    public StationCalibration this[string name] => _stations[name];

    public bool Has(string name) => _stations.ContainsKey(name);

    public StationSet With(StationCalibration station) => new(_stations.SetItem(station.Name, station));

    public StationSet Map(Func<StationCalibration, StationCalibration> change) => new(All.Select(change));

    /// <summary>Whether the trackers would take every station in the same way.</summary>
    public bool IsSameAs(StationSet other) =>
        All.All(station => station.ToStation() == other[station.Name].ToStation());

    public Recalibration ToRecalibration() => new(All.Select(station => station.ToStation()));
}
