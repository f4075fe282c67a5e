namespace Fusion.Clouds;

/// <summary>A catalogued object whose orbit a crowd lies along.</summary>
internal sealed record Suspect(KnownOrbit Orbit, CoarsePropagator Path);

/// <summary>Chooses the parent of one crowded pass among some suspects.</summary>
internal sealed class CrowdSearch(CloudModel model, List<Scan> pass)
{
    /// <summary>Deployed objects show no one time of parting, so it is put this many seconds before the pass.</summary>
    private const double DeploymentLead = 600;

    /// <summary>Objects that parted at a smaller median speed than this, in m/s, were let go.</summary>
    private const double LeastExplosionSpeed = 5;

    /// <summary>Suspects whose planes are within 2°, which has this cosine, share the linking of the crowd.</summary>
    private const double SamePlane = 0.9994;

    /// <summary>The breakup at which the crowd's orbits meet, or null.</summary>
    /// <param name="scans">The station's, from a little before the pass to a little after.</param>
    /// <param name="clouds">Those that are known already.</param>
    public CloudOrigin? ByOrbits(Suspect[] suspects, IEnumerable<Scan> scans, List<CloudOrigin> clouds)
    {
        Epoch seen = pass[0].Time;
        List<CloudOrigin> active = clouds.FindAll(cloud => cloud.Kind == CloudKind.Breakup && cloud.IsActiveAt(seen));
        List<(Vector3d Pole, BreakupDating Dating)> planes = [];
        List<Finding> findings = [];
        foreach (Suspect suspect in suspects)
        {
            if (DatingFor(suspect)?.Find(suspect.Path, seen) is { DeltaV: > LeastExplosionSpeed } found)
            {
                findings.Add(new(suspect, found.Date, found.Score));
            }
        }

        return Likeliest(findings) is { } best ? Breakup(best) : null;

        BreakupDating? DatingFor(Suspect suspect)
        {
            if (suspect.Path.StateAt(seen) is not { } state)
            {
                return null;
            }

            Vector3d pole = state.Position.Cross(state.Velocity).Unit();
            if (!planes.Exists(plane => plane.Pole.Dot(pole) > SamePlane))
            {
                planes.Add((pole, new(new BreakupFinder(model).Link(suspect.Path, scans), active, model.Forces)));
            }

            return planes.Find(plane => plane.Pole.Dot(pole) > SamePlane).Dating;
        }
    }

    /// <summary>A deployment, or a breakup of which only the latest time is sure, or null.</summary>
    /// <param name="pairs">Of the pass's scans, without the returns of catalogued objects.</param>
    public CloudOrigin? ByPairs(Suspect[] suspects, List<(Scan First, Scan Second)> pairs)
    {
        List<Finding> findings = [];
        foreach (Suspect suspect in suspects)
        {
            if (BreakupFinder.FindEvent(suspect.Path, pairs) is var (time, score))
            {
                findings.Add(new(suspect, new(time, From: null, To: pass[0].Time), score));
            }
        }

        if (Likeliest(findings) is not { } best)
        {
            return null;
        }

        return BreakupFinder.IsDeployment(best.Parent.Path, pass)
            ? Open(best.Parent, pass[0].Time - DeploymentLead, CloudKind.Deployment, date: null)
            : Breakup(best);
    }

    /// <summary>
    /// A fragment that has been catalogued since the event explains the crowd nearly as well as its parent does, so
    /// objects that were known before it come first.
    /// </summary>
    private static Finding? Likeliest(List<Finding> findings) =>
        findings
            .OrderBy(finding => finding.Parent.Orbit.Since > finding.Date.Time)
            .ThenByDescending(finding => finding.Score)
            .FirstOrDefault();

    private CloudOrigin? Breakup(Finding found) => Open(found.Parent, found.Date.Time, CloudKind.Breakup, found.Date);

    private CloudOrigin? Open(Suspect parent, Epoch time, CloudKind kind, BreakupDate? date) =>
        CloudOrigin.Of(new(parent.Orbit.Name, time, kind), parent.Orbit.Belief, model.Tracking) is { } origin
            ? origin with
            {
                Detected = true,
                Date = date,
            }
            : null;

    private sealed record Finding(Suspect Parent, BreakupDate Date, double Score);
}
