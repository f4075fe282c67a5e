namespace Fusion.Simulation;

/// <summary>A change of velocity: an impulse, or with a duration a steady low thrust.</summary>
/// <param name="DeltaV">Radial, along-track and cross-track, in m/s.</param>
/// <param name="Duration">In seconds.</param>
public sealed record Burn(Epoch Time, Vector3d DeltaV, double Duration = 0)
{
    public Epoch End => Time + Duration;
}

/// <summary>An object as it really is. No filter sees this.</summary>
/// <param name="State">Where it first is: at the scenario's start, or later for one that is born in it.</param>
public sealed record SimulatedObject(string Name, State<Gcrf> State)
{
    /// <summary>If set, the object follows SGP4 and feels no other force.</summary>
    public ElementSet? Elements { get; init; }

    /// <summary>Cd·A/m in m²/kg.</summary>
    public double Ballistic { get; init; }

    /// <summary>Cr·A/m in m²/kg.</summary>
    public double Srp { get; init; }

    /// <summary>The radar cross-section in m².</summary>
    public double CrossSection { get; init; } = 1;

    /// <summary>As in <see cref="Prior.Class"/>.</summary>
    public string Class { get; init; } = "";

    /// <summary>An uncatalogued object has no prior, and its passes no tag.</summary>
    public bool Catalogued { get; init; } = true;

    public ImmutableArray<Burn> Burns { get; init; } = [];

    /// <summary>In order of time. Only an object that has some gives magnitudes.</summary>
    internal ImmutableArray<Appearance> Appearances { get; init; } = [];

    /// <summary>When it ceases to be, if not by re-entry.</summary>
    public Epoch? Until { get; init; }
}
