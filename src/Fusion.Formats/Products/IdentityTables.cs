namespace Fusion.Formats;

/// <summary>Observations that are all of one object: a pass, or every pass of a named object.</summary>
/// <param name="Name">The pass's, or the object's.</param>
internal sealed record Unidentified(string Name, ImmutableArray<ImmutableArray<Sighting>> Passes, bool IsWholeObject)
{
    /// <summary>Untagged points make passes, as in association. Tagged ones make whole objects.</summary>
    public static Unidentified[] Group(IEnumerable<Sighting> sightings, Earth earth)
    {
        ILookup<string, Sighting> byObject = new SortedSet<Sighting>(sightings).ToLookup(seen =>
            seen.Observation.Object
        );
        IEnumerable<Unidentified> untagged = TrackletBuilder
            .Build(byObject[""], earth)
            .GroupBy(Associator.NameOf)
            .Select(track => new Unidentified(track.Key, [.. track], IsWholeObject: false));
        IEnumerable<Unidentified> tagged = byObject
            .Where(group => group.Key.Length > 0)
            .Select(group => new Unidentified(group.Key, [.. Tracking.Passes.Cut([.. group])], IsWholeObject: true));
        return [.. untagged.Concat(tagged).OrderBy(subject => subject.Passes[0][0])];
    }

    /// <summary>A named object is no candidate for its own passes if its orbit came from them.</summary>
    public Identification Identify(Identifier identifier, bool exceptItself) =>
        new(this, identifier.Identify(Passes, IsWholeObject && exceptItself ? Name : null));
}

/// <param name="Answers">Best first.</param>
internal sealed record Identification(Unidentified Subject, IReadOnlyList<Identity> Answers)
{
    /// <summary>The other object that a whole object almost surely is, if there is one.</summary>
    public string? MergeTarget =>
        Subject.IsWholeObject
        && Answers[0] is { Target: { } target, Probability: >= Identifier.MergeProbability }
        && target.Object != Subject.Name
            ? target.Object
            : null;
}

/// <summary><c>candidates.csv</c>, and the merges that follow from it.</summary>
internal static class IdentityTables
{
    private static readonly Quantity[] Measured = [.. Observation.Quantities.Where(q => q != Quantity.Magnitude)];

    public static void WriteCandidates(ResultFolder folder, IEnumerable<Identification> identifications)
    {
        string residuals = string.Join(',', Measured.Select(quantity => $"rms_{ObservationTable.Column(quantity)}"));
        using CsvWriter csv = folder.CreateTable(
            "candidates.csv",
            $"track,rank,object,probability,name,time_offset_s,residual_sigmas,{residuals}"
        );
        foreach (var (subject, answers) in identifications)
        {
            foreach (var (place, (target, probability, fit)) in answers.Index())
            {
                csv.Text(subject.Name)
                    .Number(place + 1)
                    .Text(target?.Object)
                    .Number(probability, "G6")
                    .Text(target?.Name)
                    .Number(fit?.TimeOffset, "F3")
                    .Number(fit?.ResidualSigmas, "G4");
                foreach (Quantity quantity in Measured)
                {
                    double? rms = fit?.Residuals.GetValueOrDefault(quantity, double.NaN);
                    csv.Number(rms / ObservationTable.Unit(quantity), "G4");
                }

                csv.EndRow();
            }
        }
    }

    /// <summary>A corrections file with a <c>merge</c> for each whole object that was named.</summary>
    public static void WriteMerges(TextWriter writer, IEnumerable<Identification> identifications)
    {
        var csv = new CsvWriter(writer, "action,object,station,track,from_utc,to_utc,target,note");
        foreach (Identification named in identifications.Where(found => found.MergeTarget is not null))
        {
            csv.Text("merge")
                .Text(named.Subject.Name)
                .Text("")
                .Text("")
                .Time(null)
                .Time(null)
                .Text(named.MergeTarget)
                .Text(FormattableString.Invariant($"identified with probability {named.Answers[0].Probability:G6}"))
                .EndRow();
        }
    }
}
