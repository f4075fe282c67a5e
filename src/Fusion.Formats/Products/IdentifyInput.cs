namespace Fusion.Formats;

/// <summary>Sorts the observations that are to be identified from those that cannot be.</summary>
internal static class IdentifyInput
{
    /// <param name="source">What to call the input, if nothing in it is an observation.</param>
    /// <exception cref="InputException">No observation can be used.</exception>
    public static (List<Sighting> Sightings, List<Rejection> Rejections) Sightings(
        IReadOnlyList<InputItem> items,
        IEnumerable<Station> stations,
        string source
    )
    {
        Dictionary<string, Station> known = stations.ToDictionary(station => station.Name);
        List<Sighting> sightings = [];
        List<Rejection> rejections = [.. items.OfType<Rejection>()];
        foreach (Observation seen in items.OfType<ObservationItem>().Select(item => item.Observation))
        {
            if (Fault(seen) is { } fault)
            {
                rejections.Add(new(seen.Origin, fault, ObservationTable.Row(seen)));
            }
            else
            {
                sightings.Add(SightingOf(seen));
            }
        }

        if (sightings.Count > 0)
        {
            return (sightings, rejections);
        }

        throw rejections.Find(rejection => rejection.IsObservation) is { } first
            ? new InputException(first.Origin, $"{first.Reason}; and no other observation can be used")
            : new InputException(source, "there are no observations");

        Sighting SightingOf(Observation seen) =>
            new(seen, known[seen.Station], known.GetValueOrDefault(seen.Transmitter));

        string? Fault(Observation seen)
        {
            string[] named = seen.Transmitter.Length == 0 ? [seen.Station] : [seen.Station, seen.Transmitter];
            return seen.Orbit is not null ? "an orbit cannot be identified; give the passes that it came from"
                : Array.Find(named, name => !known.ContainsKey(name)) is { } unknown
                    ? Names.UnknownStation(unknown, known.Keys)
                : !Identifier.CanUse([SightingOf(seen)])
                    ? "it has no range, range rate or angle for which its station states a sigma"
                : null;
        }
    }
}
