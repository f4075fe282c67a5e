namespace Fusion.Tracking;

/// <summary>The objects that association starts in one cycle, before the catalogue has them.</summary>
internal sealed class Births(TrackingModel model, ICatalogue catalogue, Nursery nursery)
{
    private readonly HashSet<string> _names = [];

    /// <summary>Those whose first pass fixed an orbit that can be gated with.</summary>
    private readonly List<(CoarseOrbit Orbit, UntaggedPass Pass)> _located = [];

    /// <summary>The objects born so far whose gates a pass is inside.</summary>
    public List<Candidate> Candidates(UntaggedPass pass) =>
        [
            .. _located
                .Where(birth => !PassAssignment.Conflict(birth.Pass, pass))
                .Select(birth => birth.Orbit)
                .Where(orbit => pass.MayBeOf(orbit, deltaV: 0))
                .Select(orbit => new Candidate(orbit.Name, PassGate.LogOdds(model, orbit.Belief, pass.Sightings)))
                .Where(candidate => candidate.LogOdds > 0),
        ];

    /// <summary>
    /// Starts an object, which the nursery may yet link with another. False if the pass can start none.
    /// </summary>
    public bool Start(UntaggedPass pass, string note)
    {
        var young = new YoungPass(pass.Sightings, note);
        Belief? orbit = TrackInitiator.Orbit(model, pass);
        if (orbit is null && (young.HasRanges || !(young.TrackletIn(model)?.Scatter < PassGate.LargestSigmaInflation)))
        {
            return false;
        }

        string name = TrackInitiator.UnusedName(pass, name =>
            _names.Contains(name) || catalogue.Find(name) is not null
        );
        _names.Add(name);
        _located.AddRange(orbit is null ? [] : [(new CoarseOrbit(name, orbit, model), pass)]);
        nursery.Add(name, young);
        return true;
    }
}
