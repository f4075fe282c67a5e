namespace Fusion.Estimation;

/// <summary>
/// A normal distribution, held as its mean and the lower-triangular root of its covariance, which no rounding can make
/// indefinite. Neither is changed once it is here.
/// </summary>
public sealed record Gaussian(double[] Mean, Matrix Root)
{
    public int Size => Mean.Length;

    public bool IsFinite => double.IsFinite(Matrix.Dot(Mean, Mean) + Matrix.Dot(Root.Values, Root.Values));

    public static Gaussian Independent(ReadOnlySpan<double> mean, ReadOnlySpan<double> sigmas) =>
        new(mean.ToArray(), Matrix.Diagonal(sigmas));

    /// <summary>The Gaussian with the mean and covariance of a mixture. The weights need not add up to one.</summary>
    public static Gaussian Merge(IReadOnlyList<(double Weight, Gaussian Part)> parts)
    {
        if (parts.Count == 1)
        {
            return parts[0].Part;
        }

        // Offsets from the first part keep the digits that a sum of the means themselves would lose.
        double total = parts.Sum(part => part.Weight);
        double[] first = parts[0].Part.Mean;
        double[] mean = [.. first];
        foreach (var (weight, part) in parts)
        {
            Matrix.AddScaled(mean, weight / total, Matrix.Sum(part.Mean, -1, first));
        }

        int size = mean.Length;
        Matrix wide = Matrix.Scratch(size, parts.Count * (size + 1));
        for (int k = 0; k < parts.Count; k++)
        {
            double share = Math.Sqrt(parts[k].Weight / total);
            Gaussian part = parts[k].Part;
            for (int i = 0; i < size; i++)
            {
                Matrix.AddScaled(wide.Row(i)[(k * (size + 1))..], share, part.Root.Row(i));
                wide[i, k * (size + 1) + size] = share * (part.Mean[i] - mean[i]);
            }
        }

        return new(mean, wide.Triangularize().Block(0, 0, size, size));
    }

    public Matrix Covariance() => Root.Gram();

    public double Sigma(int index) => Math.Sqrt(Matrix.Dot(Root.Row(index), Root.Row(index)));

    /// <summary>The distribution of the first components alone.</summary>
    public Gaussian First(int count) => count == Size ? this : new(Mean[..count], Root.Block(0, 0, count, count));

    /// <summary>This with further components, independent of the present ones.</summary>
    public Gaussian Append(Gaussian other) =>
        new(
            [.. Mean, .. other.Mean],
            new Matrix(Size + other.Size, Size + other.Size).Place(0, 0, Root).Place(Size, Size, other.Root)
        );

    /// <summary>This plus independent noise with the given root.</summary>
    public Gaussian Widen(Matrix noiseRoot) => this with { Root = Matrix.RootOfSum(Root, noiseRoot) };

    /// <summary>The squared Mahalanobis distance of a point.</summary>
    public double Distance2(ReadOnlySpan<double> point)
    {
        double[] whitened = Root.SolveLower(Matrix.Sum(point, -1, Mean));
        return Matrix.Dot(whitened, whitened);
    }
}
