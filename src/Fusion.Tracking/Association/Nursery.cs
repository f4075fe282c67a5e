namespace Fusion.Tracking;

/// <summary>One cycle's work on the young tracks: those that are born, linked, merged and grown.</summary>
internal sealed class Nursery
{
    /// <summary>Every two are tried for a link, so their number is bounded. The oldest leave first.</summary>
    private const int MostTracks = 1000;

    private const string Linked = "one orbit fits it and this object's other passes";

    private readonly TrackingModel _model;
    private readonly List<YoungTrack> _tracks;
    private readonly List<YoungTrack> _leaving;
    private readonly HashSet<string> _confirmed = [];

    /// <summary>The tracks from this place on were born in this cycle, and have no tracker yet.</summary>
    private readonly int _firstBorn;

    /// <param name="catalogue">
    /// Null if nothing is to be linked. A track that has had other input, such as a correction, is no longer ours to
    /// merge.
    /// </param>
    public Nursery(TrackingModel model, ImmutableArray<YoungTrack> tracks, ICatalogue? catalogue)
    {
        ILookup<bool, YoungTrack> isOurs = tracks.ToLookup(track =>
            catalogue is null || catalogue.Find(track.Name)?.Observations == track.Observations
        );
        _model = model;
        _tracks = [.. isOurs[true]];
        _leaving = [.. isOurs[false]];
        _firstBorn = _tracks.Count;
    }

    /// <summary>The objects that only a link may give a pass to.</summary>
    public IReadOnlySet<string> Ungated => _tracks.Where(track => !track.HasRanges).Select(t => t.Name).ToHashSet();

    public void Add(string name, YoungPass pass) => _tracks.Add(new(name, [pass]));

    /// <summary>The filter's gate has given an object a pass, which confirms it.</summary>
    public void Confirm(string name) => _confirmed.Add(name);

    /// <summary>
    /// Links what can be linked. The oldest object of each set keeps its name, and gets the others' passes.
    /// </summary>
    public AssociationResult Close(AssociationResult result, Epoch? now)
    {
        int[] open = [.. Enumerable.Range(0, _tracks.Count).Where(i => !_confirmed.Contains(_tracks[i].Name))];
        List<int[]> sets =
            _tracks.Count == _firstBorn ? [] : new TrackLinker(_model, [.. open.Select(i => _tracks[i])]).Link();
        Dictionary<int, int> keepers = sets.SelectMany(set => set[1..].Select(i => (open[i], open[set[0]])))
            .ToDictionary();
        YoungTrack[] tracks = [.. _tracks];
        for (int i = 0; i < tracks.Length; i++)
        {
            YoungTrack track = tracks[i];
            int keeper = keepers.GetValueOrDefault(i, i);
            if (keeper != i)
            {
                string note = i < _firstBorn ? $"{Linked}; it was {track.Name}, which is merged" : Linked;
                IEnumerable<YoungPass> passes = tracks[keeper].Passes.Concat(track.Passes.Select(p => p.Noting(note)));
                tracks[keeper] = tracks[keeper] with { Passes = [.. passes.OrderBy(pass => pass.Sightings[0])] };
                result.Merged.AddRange(i < _firstBorn ? [(track.Name, tracks[keeper].Name)] : []);
            }

            if (keeper != i || i >= _firstBorn)
            {
                result.Given.AddRange(track.Passes.Select(pass => (tracks[keeper].Name, pass.Sightings)));
            }
        }

        YoungTrack[] left = [.. tracks.Where((_, i) => !keepers.ContainsKey(i))];
        YoungTrack[] young = [.. left.Where(t => !t.IsGrown(now) && !_confirmed.Contains(t.Name)).TakeLast(MostTracks)];
        AssociationState state = _leaving.Concat(left.Except(young)).Aggregate(result.State, OutcomeLog.Record);
        return result with { State = state with { Young = [.. young] } };
    }
}
