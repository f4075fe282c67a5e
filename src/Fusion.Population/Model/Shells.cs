namespace Fusion.Population;

/// <summary>
/// Spherical shells of one thickness, counted upward from 0. An object belongs to the one that holds its semi-major
/// axis.
/// </summary>
/// <param name="Floor">The height of the lowest edge above the equatorial radius, in metres.</param>
public sealed record Shells(double Floor, double Thickness, int Count)
{
    /// <summary>36 shells of 50 km from 200 to 2,000 km.</summary>
    public static Shells Standard { get; } = new(200e3, 50e3, 36);

    public double Ceiling => Low(Count);

    /// <summary>The height of a shell's lower edge.</summary>
    public double Low(int shell) => Floor + shell * Thickness;

    public double Radius(int shell) => Constants.EarthRadius + Low(shell);

    public double Volume(int shell) => 4 * Math.PI / 3 * (Math.Pow(Radius(shell + 1), 3) - Math.Pow(Radius(shell), 3));

    /// <summary>The shell that holds an orbit, or null.</summary>
    public int? Of(double semiMajorAxis)
    {
        double place = (semiMajorAxis - Constants.EarthRadius - Floor) / Thickness;
        return place >= 0 && place < Count ? (int)place : null;
    }

    /// <summary>The share of one of these shells that lies inside one of another set.</summary>
    internal double Overlap(int shell, Shells other, int otherShell) =>
        Math.Max(0, Math.Min(Low(shell + 1), other.Low(otherShell + 1)) - Math.Max(Low(shell), other.Low(otherShell)))
        / Thickness;
}
