namespace Fusion.Formats;

/// <summary>A TLE or OMM: the prior that it gives at its own epoch, and the element set itself.</summary>
internal sealed record ElementSetItem(Prior Prior, ElementSet Elements) : PriorItem(Prior)
{
    /// <exception cref="FormatException">The elements are of no orbit, or of a decayed one.</exception>
    internal static ElementSetItem Of(
        string id,
        string name,
        string designator,
        ElementSet elements,
        Origin origin,
        Earth earth
    )
    {
        Prior prior = elements.Fault() is { } fault
            ? throw new FormatException(fault)
            : ElementSetPrior.Of(id, elements, earth)
                ?? throw new FormatException($"object {id} has decayed: SGP4 gives no orbit at the set's own epoch");
        if (prior.Fault() is { } wrong)
        {
            throw new FormatException(wrong);
        }

        return new(
            prior with
            {
                Name = name,
                Designator = designator,
                Class = ClassOf(name),
                Origin = origin,
            },
            elements
        );
    }

    /// <summary>What a catalogue's name tells. It does not tell whether a payload still works.</summary>
    private static string ClassOf(string name) =>
        name.Split(' ')
            .Any(word =>
                word is "DEB" or "DEBRIS" or "COOLANT" or "NEEDLES" || word.StartsWith("DEB(", StringComparison.Ordinal)
            )
            ? "debris"
        : name.Contains("R/B", StringComparison.Ordinal) ? "derelict"
        : "";
}
