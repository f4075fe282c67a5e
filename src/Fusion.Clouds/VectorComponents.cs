namespace Fusion.Clouds;

/// <summary>Joins vectors in space to the arrays that matrices act on.</summary>
internal static class VectorComponents
{
    public static double[] Values(this Vector3d v) => [v.X, v.Y, v.Z];

    /// <summary>The first three components as a vector.</summary>
    public static Vector3d ToVector(this double[] components) => new(components[0], components[1], components[2]);
}
