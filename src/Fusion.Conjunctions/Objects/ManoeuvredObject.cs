namespace Fusion.Conjunctions;

/// <summary>
/// An object's path from a burn onward. It has none before, where it is the same as without the burn.
/// </summary>
internal sealed class ManoeuvredObject(ScreenedObject coasting, BurnEffect burn) : ScreenedObject(coasting.Entry)
{
    /// <summary>The radius changes by up to twice the semi-major axis's change. This allows twice that again.</summary>
    private const double RadiusPerSize = 4;

    internal override (double Low, double High) Radii =>
        (coasting.Radii.Low - RadiusPerSize * burn.SizeChange, coasting.Radii.High + RadiusPerSize * burn.SizeChange);

    internal override string WhyAbsent => coasting.WhyAbsent;

    internal override State<Gcrf>? At(Epoch time) =>
        time >= burn.Time && coasting.At(time) is { } state ? burn.Apply(state) : null;

    internal override ConjunctionObject Describe(in State<Gcrf> state) =>
        burn.Apply(coasting.Describe(coasting.At(state.Epoch)!.Value));

    internal override ConjunctionObject Refine(ConjunctionObject bound) =>
        burn.Apply(coasting.Refine(coasting.Describe(coasting.At(bound.State.Epoch)!.Value)));
}
