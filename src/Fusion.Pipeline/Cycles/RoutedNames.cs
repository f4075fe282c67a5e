namespace Fusion.Pipeline;

/// <summary>The stations and objects that a cycle's observations may name, under any of their spellings.</summary>
internal sealed class RoutedNames(Dictionary<string, Station> stations, IDictionary<string, string> designators)
{
    private readonly NameIndex _spellings = NameIndex.Of(stations.Keys);
    private readonly Dictionary<string, string> _whyUnknown = [];

    public string Object(string name) => designators.TryGetValue(name, out string? known) ? known : name;

    public Observation Rename(Observation seen) =>
        seen with
        {
            Object = Object(seen.Object),
            Station = Station(seen.Station),
            Transmitter = Station(seen.Transmitter),
        };

    /// <summary>If it names a station that is not known: which, and the nearest name that is.</summary>
    public string? UnknownStation(Observation seen)
    {
        string? unknown =
            !stations.ContainsKey(seen.Station) ? seen.Station
            : seen.Transmitter.Length > 0 && !stations.ContainsKey(seen.Transmitter) ? seen.Transmitter
            : null;
        if (unknown is not null && !_whyUnknown.ContainsKey(unknown))
        {
            _whyUnknown[unknown] = Names.UnknownStation(
                unknown,
                _whyUnknown.Count < Names.MostSuggestions ? stations.Keys : []
            );
        }

        return unknown is null ? null : _whyUnknown[unknown];
    }

    public Sighting Sighting(Observation seen) =>
        new(seen, stations[seen.Station], stations.GetValueOrDefault(seen.Transmitter));

    private string Station(string name) =>
        name.Length == 0 || stations.ContainsKey(name) ? name : _spellings.Find(name) ?? name;
}
