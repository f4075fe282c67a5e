using System.Numerics;

namespace Fusion.Conjunctions;

/// <summary>An object whose path can be screened: from an element set, a state or an ephemeris.</summary>
public abstract class ScreenedObject
{
    private protected ScreenedObject(Prior entry) => Entry = entry;

    public string Name => Entry.Object;

    /// <summary>Its names and its class.</summary>
    internal Prior Entry { get; }

    /// <summary>
    /// Its least and greatest distance from the Earth's centre in the span that it covers, generously.
    /// </summary>
    internal virtual (double Low, double High) Radii => (0, double.PositiveInfinity);

    /// <summary>Why it has no path at some times.</summary>
    internal abstract string WhyAbsent { get; }

    /// <summary>An object that follows SGP4. Its covariance is an assumed one.</summary>
    public static ScreenedObject FromElements(string name, ElementSet elements, Earth earth) =>
        new ElementSetObject(ElementSetPrior.Of(name, elements, earth) ?? new(name), elements, earth);

    /// <summary>An object that is integrated from one state, with its covariance.</summary>
    /// <exception cref="ArgumentException">The prior has no state, or that of no bound orbit.</exception>
    public static ScreenedObject FromState(Prior prior, TrackingModel model) =>
        PropagatedObject.Of(prior, model) ?? throw new ArgumentException("it holds no bound orbit", nameof(prior));

    /// <summary>An object that is interpolated between states, and exists only where they lie close together.</summary>
    /// <param name="states">Of one object, each with a state and perhaps a covariance.</param>
    /// <exception cref="ArgumentException">No two of the states are close enough together.</exception>
    public static ScreenedObject FromEphemeris(IEnumerable<Prior> states) =>
        EphemerisObject.Of(states) ?? throw new ArgumentException("they are too far apart", nameof(states));

    /// <summary>Null where it has no path. Safe on any thread, inside the span that it covers.</summary>
    internal abstract State<Gcrf>? At(Epoch time);

    /// <summary>Its places at a run's times, with <see cref="StateTable.Nowhere"/> where it has no path.</summary>
    internal virtual void Positions(NodeRun run, Span<Vector3> positions)
    {
        for (int i = 0; i < positions.Length; i++)
        {
            Vector3d position = At(run.Nodes[i].Time)?.Position ?? StateTable.Nowhere;
            positions[i] = new((float)position.X, (float)position.Y, (float)position.Z);
        }
    }

    /// <summary>Makes its path ready for a span. Not safe beside any other call.</summary>
    internal virtual void Cover(Epoch from, Epoch to) { }

    /// <summary>Its covariance at a state of its path, at little cost. It may be only an upper bound.</summary>
    internal abstract ConjunctionObject Describe(in State<Gcrf> state);

    /// <summary>The estimate in place of one that is only a bound.</summary>
    internal virtual ConjunctionObject Refine(ConjunctionObject bound) => bound;

    private protected ConjunctionObject Named(in State<Gcrf> state, ImmutableArray<double> covariance) =>
        new(Name, state, covariance)
        {
            CommonName = Entry.Name,
            Designator = Entry.Designator,
            Class = Entry.Class,
        };
}
