namespace Fusion.Estimation;

/// <summary>
/// The lower triangle of a square matrix as a list, row by row: how covariances and their roots are stored and written.
/// </summary>
public static class Triangle
{
    public static ImmutableArray<double> Pack(Matrix matrix)
    {
        var packed = ImmutableArray.CreateBuilder<double>(matrix.Rows * (matrix.Rows + 1) / 2);
        for (int i = 0; i < matrix.Rows; i++)
        {
            packed.AddRange(matrix.Row(i)[..(i + 1)]);
        }

        return packed.MoveToImmutable();
    }

    /// <param name="symmetric">
    /// Mirror the triangle, as for a covariance; else leave zeros above the diagonal, as for a root.
    /// </param>
    public static Matrix Unpack(IReadOnlyList<double> packed, bool symmetric = true)
    {
        int size = (int)Math.Sqrt(2 * packed.Count);
        var matrix = new Matrix(size, size);
        for (int i = 0, k = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++, k++)
            {
                matrix[j, i] = symmetric ? packed[k] : 0;
                matrix[i, j] = packed[k];
            }
        }

        return matrix;
    }
}
