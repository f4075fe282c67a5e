namespace Fusion.Pipeline;

/// <summary>What some observations are to the service, as it stands when they come.</summary>
/// <param name="Waiting">Held back, for their station or for their time to be borne out.</param>
/// <param name="Reasons">For waiting: the first row of each, with its file and line.</param>
internal sealed record Intake(int New, int Repeated, int Replaced, int Waiting, IReadOnlyList<string> Reasons)
{
    private const int MostInFlight = 32;
    private const int MostReasons = 20;

    public static async Task<Intake> OfAsync(Node node, IReadOnlyList<V1.LogMessage> messages, CancellationToken cancel)
    {
        V1.Standing standing = await node.StandingAsync(cancel);
        Dictionary<string, Station> stations = [];
        foreach (
            V1.Station station in standing
                .Stations.Concat(standing.NewStations)
                .Concat(messages.Select(message => message.Station).OfType<V1.Station>())
        )
        {
            stations[station.Name] = station.ToStation();
        }

        V1.Observation[] rows = [.. messages.Select(message => message.Observation).OfType<V1.Observation>()];
        var clock = new EventTime(standing.Mark.Time?.ToEpoch());
        Array.ForEach(rows, clock.Note);

        var names = new RoutedNames(stations, standing.Designators);
        List<Sighting> routed = [];
        List<(Observation Seen, string Reason)> held = [];
        foreach (Observation seen in rows.Select(row => names.Rename(row.ToObservation())))
        {
            string? reason = names.UnknownStation(seen)
                ?? (EventTime.IsFar(seen.Time, clock.Now) ? HeldRows.TooFar(seen, clock.Now!.Value) : null);
            if (reason is null)
            {
                // They come later than any that a tracker holds.
                routed.Add(names.Sighting(seen) with { Cycle = long.MaxValue });
            }
            else
            {
                held.Add((seen, reason));
            }
        }

        var objects = routed.GroupBy(seen => seen.Observation.Object).Select(group => SortAsync(node, group, cancel));
        List<(int Repeated, int Replaced)> sorted = await objects.InOrder(MostInFlight).ToListAsync(cancel);
        int repeated = sorted.Sum(one => one.Repeated);
        int replaced = sorted.Sum(one => one.Replaced);
        IEnumerable<string> reasons = held.DistinctBy(row => (row.Seen.Station, row.Seen.Transmitter))
            .Select(row => $"{row.Seen.Origin}: {row.Reason}");
        return new(routed.Count - repeated - replaced, repeated, replaced, held.Count, [.. reasons.Take(MostReasons)]);
    }

    private static async Task<(int Repeated, int Replaced)> SortAsync(
        Node node,
        IGrouping<string, Sighting> sent,
        CancellationToken cancel
    )
    {
        if (sent.Key.Length == 0)
        {
            V1.Sightings untagged = sent.OrderBy(seen => seen.Observation.Time).ToWire();
            return ((int)(await node.Context.AskAsync<RepeatStep, V1.RowCount>(untagged, cancel)).Rows, 0);
        }

        // Most observations are later than all that their object has, and then its tracker need not be woken.
        V1.CataloguePage page = await node.QueryAsync(new V1.CatalogueQuery { Object = sent.Key, Limit = 1 }, cancel);
        Epoch? last = page.Objects.FirstOrDefault()?.Report.LastObserved?.ToEpoch();
        bool overlaps = sent.Min(seen => seen.Time) - last < Rounding.CoarsestTime;
        Track track = overlaps ? (await node.Context.Catalogue.TrackAsync(sent.Key, cancel)).Track : new(sent.Key);
        var resends = new Resends(track, archive: null);
        foreach (Sighting seen in sent)
        {
            resends.Take(seen);
        }

        return (resends.Repeats, resends.Replacements);
    }
}
