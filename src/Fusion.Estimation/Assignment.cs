namespace Fusion.Estimation;

/// <summary>The assignment problem, by the Hungarian method with shortest augmenting paths.</summary>
internal static class Assignment
{
    /// <summary>
    /// Gives each row at most one column, and no column twice, for the greatest total gain. A row left alone gains
    /// nothing.
    /// </summary>
    /// <param name="gains">Zero or less where a pairing is not allowed.</param>
    /// <returns>Each row's column, or −1; and the total.</returns>
    public static (int[] Columns, double Total) Best(Matrix gains)
    {
        // Every row also has a column of its own that gains nothing, so all can be placed. The last column is where
        // each search starts.
        int width = gains.Columns + gains.Rows;
        double[] rowPrice = new double[gains.Rows],
            columnPrice = new double[width + 1];
        int[] holder = [.. Enumerable.Repeat(-1, width + 1)],
            cameFrom = new int[width];
        for (int row = 0; row < gains.Rows; row++)
        {
            double[] slack = [.. Enumerable.Repeat(double.MaxValue, width)];
            bool[] reached = new bool[width + 1];
            int column = width;
            for (holder[column] = row; holder[column] >= 0; )
            {
                reached[column] = true;
                int from = holder[column],
                    nearest = -1;
                foreach (int j in Enumerable.Range(0, width).Where(j => !reached[j]))
                {
                    double cost =
                        (j < gains.Columns ? -Math.Max(gains[from, j], 0) : 0) - rowPrice[from] - columnPrice[j];
                    (slack[j], cameFrom[j]) = cost < slack[j] ? (cost, column) : (slack[j], cameFrom[j]);
                    nearest = nearest < 0 || slack[j] < slack[nearest] ? j : nearest;
                }

                double step = slack[nearest];
                for (int j = 0; j <= width; j++)
                {
                    if (reached[j])
                    {
                        rowPrice[holder[j]] += step;
                        columnPrice[j] -= step;
                    }
                    else
                    {
                        slack[j] -= step;
                    }
                }

                column = nearest;
            }

            for (; column != width; column = cameFrom[column])
            {
                holder[column] = holder[cameFrom[column]];
            }
        }

        int[] columns =
        [
            .. Enumerable
                .Range(0, gains.Rows)
                .Select(row => Array.IndexOf(holder, row) is var j && j < gains.Columns && gains[row, j] > 0 ? j : -1),
        ];
        return (columns, columns.Select((j, row) => j < 0 ? 0 : gains[row, j]).Sum());
    }
}
