namespace Fusion.Tracking;

/// <summary>One object with an orbit, as the products take it from a file or from the live catalogue.</summary>
/// <param name="State">Its newest state.</param>
/// <param name="LazyBelief">Made when first asked for, since most objects of a catalogue never need one.</param>
internal sealed record CataloguedObject(string Object, State<Gcrf> State, Lazy<Belief> LazyBelief)
{
    public string Name { get; init; } = "";

    public string Designator { get; init; } = "";

    public TrackStatus Status { get; init; }

    /// <summary>Set while all that is known of the object is an element set. It then moves by SGP4.</summary>
    public ElementSet? Elements { get; init; }

    /// <inheritdoc cref="Prior.StandardMagnitude"/>
    public double? StandardMagnitude { get; init; }

    /// <summary>The epoch of the first orbit that it had.</summary>
    public Epoch Since { get; init; } = State.Epoch;

    public Epoch Epoch => State.Epoch;

    public Belief Belief => LazyBelief.Value;

    /// <summary>The osculating elements, for the orbit's size and shape. Its plane may be turned over.</summary>
    public Equinoctial Orbit => Chart.For(State.Position, State.Velocity).Elements(State);

    /// <returns>Null if the prior has no orbit, or is of a decayed object.</returns>
    public static CataloguedObject? Of(Prior prior, TrackingModel model)
    {
        if (prior.State is not { } state || prior.Status == TrackStatus.Decayed)
        {
            return null;
        }

        Lazy<Belief> belief;
        if (prior.CurrentElements is { } elements)
        {
            Chart chart = Chart.For(state.Position, state.Velocity);
            belief = new(() =>
                prior.Start(model, state.Epoch, chart, ElementSetPrior.Errors(elements, state)).Summary()
            );
        }
        else if (prior.Start(model) is { } started)
        {
            belief = new(started.Summary());
        }
        else
        {
            return null;
        }

        return new(prior.Object, state, belief)
        {
            Name = prior.Name,
            Designator = prior.Designator,
            Status = prior.Status ?? TrackStatus.Prior,
            Elements = prior.CurrentElements,
            StandardMagnitude = prior.StandardMagnitude,
        };
    }

    public static CataloguedObject Of(string name, Belief belief, TrackStatus status) =>
        new(name, belief.Chart.ToState(belief.Merged().Mean, belief.Epoch), new(belief)) { Status = status };

    /// <summary>
    /// What the mean orbit is integrated with. As in the filter, only unsteady drag follows the analysis.
    /// </summary>
    public (Body Body, ForceModel Forces) Dynamics(TrackingModel model)
    {
        bool followsAnalysis = Belief.LogScale is null || Belief.Summary().Hypotheses[0].Noise.FollowsAnalysis;
        Belief belief = followsAnalysis ? Belief : Belief.AgainstBackground();
        ForceModel forces = (followsAnalysis ? model : model with { Corrections = null }).ForcesFor(belief);
        double[] mean = belief.Merged().Mean;
        var body = new Body(State.Position, State.Velocity, Felt(mean[Chart.Ballistic]), Felt(mean[Chart.Srp]))
        {
            ExtraBallistic = Felt(mean[Chart.ExtraBallistic]),
            Thrust = new(mean[Chart.Thrust], mean[Chart.Thrust + 1], mean[Chart.Thrust + 2]),
        };
        return (body, forces);

        static double Felt(double coefficient) =>
            Math.Abs(coefficient) < OrbitFunction.NegligibleCoefficient ? 0 : coefficient;
    }
}
