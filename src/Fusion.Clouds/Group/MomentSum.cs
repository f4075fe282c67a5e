namespace Fusion.Clouds;

/// <summary>
/// Weighted sums of members' offsets from a centroid, in the six elements, and of their outer products.
/// </summary>
internal sealed class MomentSum
{
    public const int Size = 6;

    public double Count { get; private set; }

    public double[] First { get; } = new double[Size];

    public Matrix Second { get; } = new(Size, Size);

    public void Add(double weight, ReadOnlySpan<double> offset)
    {
        Count += weight;
        Matrix.AddScaled(First, weight, offset);
        for (int i = 0; i < Size; i++)
        {
            Matrix.AddScaled(Second.Row(i), weight * offset[i], offset);
        }
    }

    public void Add(double weight, MomentSum other)
    {
        Count += weight * other.Count;
        Matrix.AddScaled(First, weight, other.First);
        Second.Add(weight, other.Second);
    }

    /// <summary>The mean offset, and the covariance about it.</summary>
    public (double[] Mean, Matrix Covariance) Moments()
    {
        double[] mean = Array.ConvertAll(First, sum => sum / Count);
        return (mean, (1 / Count * Second).Add(-1, Algebra.Outer(mean)));
    }
}
