namespace Fusion.Estimation;

/// <summary>
/// A function near one point: y = Value + Slope (x − Point) + Spread w, where w is unit noise that stands for the
/// curvature left out.
/// </summary>
public sealed record LinearModel(double[] Point, double[] Value, Matrix Slope, Matrix Spread)
{
    public double[] At(ReadOnlySpan<double> x) => Matrix.Sum(Value, 1, Slope * Matrix.Sum(x, -1, Point));

    /// <summary>The Kalman prediction: the distribution of y plus independent noise.</summary>
    public Gaussian Predict(Gaussian x, Matrix? noiseRoot = null)
    {
        int m = Value.Length;
        int n = x.Size;
        Matrix wide = Matrix
            .Scratch(m, Math.Max(m, n + Spread.Columns + (noiseRoot?.Columns ?? 0)))
            .PlaceProduct(0, 0, Slope, x.Root)
            .Place(0, n, Spread);
        return new(
            At(x.Mean),
            (noiseRoot is null ? wide : wide.Place(0, n + Spread.Columns, noiseRoot)).Triangularize().Block(0, 0, m, m)
        );
    }

    /// <summary>
    /// One step of the Rauch–Tung–Striebel smoother: x again, now that y is known better than x predicted it.
    /// </summary>
    public Gaussian Smooth(Gaussian x, Matrix noiseRoot, Gaussian y)
    {
        int m = y.Size;
        int n = x.Size;
        Matrix joint = Matrix
            .Scratch(m + n, Math.Max(m + n, n + Spread.Columns + noiseRoot.Columns))
            .PlaceProduct(0, 0, Slope, x.Root)
            .Place(0, n, Spread)
            .Place(0, n + Spread.Columns, noiseRoot)
            .Place(m, 0, x.Root)
            .Triangularize();
        Matrix gain = joint.Block(m, 0, n, m).DivideBy(joint.Block(0, 0, m, m));
        return new(
            Matrix.Sum(x.Mean, 1, gain * Matrix.Sum(y.Mean, -1, At(x.Mean))),
            Matrix.RootOfSum(joint.Block(m, m, n, n), gain * y.Root)
        );
    }
}
