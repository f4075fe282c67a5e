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

        int count = parts.Count;
        double total = 0;
        for (int k = 0; k < count; k++)
        {
            total += parts[k].Weight;
        }

        // Offsets from the first part keep the digits that a sum of the means themselves would lose.
        double[] first = parts[0].Part.Mean;
        double[] mean = [.. first];
        int size = mean.Length;
        for (int k = 1; k < count; k++)
        {
            var (weight, part) = parts[k];
            for (int i = 0; i < size; i++)
            {
                mean[i] += weight / total * (part.Mean[i] - first[i]);
            }
        }

        // All the means' offsets, then all the roots' first columns, and so on: each row then ends in its zeros.
        Matrix wide = Matrix.Scratch(size, count * (size + 1));
        for (int k = 0; k < count; k++)
        {
            var (weight, part) = parts[k];
            double share = Math.Sqrt(weight / total);
            for (int i = 0; i < size; i++)
            {
                Span<double> row = wide.Row(i)[k..];
                ReadOnlySpan<double> own = part.Root.Row(i)[..(i + 1)];
                row[0] = share * (part.Mean[i] - mean[i]);
                for (int j = 0; j < own.Length; j++)
                {
                    row[(j + 1) * count] = share * own[j];
                }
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
