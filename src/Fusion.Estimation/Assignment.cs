namespace Fusion.Estimation;

/// <summary>The assignment problem, by the Hungarian method with shortest augmenting paths.</summary>
internal static class Assignment
{
    /// <summary>The column of a row that was left alone.</summary>
    internal const int None = -1;

    /// <summary>
    /// Gives each row at most one column, and no column twice, for the greatest total gain. A row left alone gains
    /// nothing.
    /// </summary>
    /// <param name="gains">Zero or less where a pairing is not allowed.</param>
    /// <returns>Each row's column, or <see cref="None"/>; and the total.</returns>
    public static (int[] Columns, double Total) Best(Matrix gains)
    {
        var search = new Search(gains);
        for (int row = 0; row < gains.Rows; row++)
        {
            search.Add(row);
        }

        int[] columns = [.. Enumerable.Range(0, gains.Rows).Select(search.ColumnOf)];
        double total = columns.Select((column, row) => column == None ? 0 : gains[row, column]).Sum();
        return (columns, total);
    }

    /// <summary>The dual variables and the matching so far (Jonker and Volgenant, Computing 38, 1987).</summary>
    private sealed class Search
    {
        private readonly Matrix _gains;

        /// <summary>
        /// Every row also has a column of its own that gains nothing, so all can be placed. One more column, at this
        /// index, is where each search starts.
        /// </summary>
        private readonly int _width;
        private readonly double[] _rowPrice;
        private readonly double[] _columnPrice;
        private readonly int[] _rowOfColumn;
        private readonly int[] _previousColumn;

        public Search(Matrix gains)
        {
            _gains = gains;
            _width = gains.Columns + gains.Rows;
            _rowPrice = new double[gains.Rows];
            _columnPrice = new double[_width + 1];
            _rowOfColumn = [.. Enumerable.Repeat(None, _width + 1)];
            _previousColumn = new int[_width];
        }

        public int ColumnOf(int row)
        {
            int column = Array.IndexOf(_rowOfColumn, row);
            return column < _gains.Columns && _gains[row, column] > 0 ? column : None;
        }

        /// <summary>
        /// Finds the cheapest path from a new row to a free column, and moves each row on it one column along.
        /// </summary>
        public void Add(int row)
        {
            double[] slack = [.. Enumerable.Repeat(double.MaxValue, _width)];
            bool[] reached = new bool[_width + 1];
            int column = _width;
            _rowOfColumn[column] = row;
            while (_rowOfColumn[column] != None)
            {
                reached[column] = true;
                column = NearestColumn(column, reached, slack);
                Reprice(slack[column], reached, slack);
            }

            for (; column != _width; column = _previousColumn[column])
            {
                _rowOfColumn[column] = _rowOfColumn[_previousColumn[column]];
            }
        }

        private int NearestColumn(int from, bool[] reached, double[] slack)
        {
            int row = _rowOfColumn[from];
            int nearest = None;
            foreach (int j in Enumerable.Range(0, _width).Where(j => !reached[j]))
            {
                double cost = j < _gains.Columns ? -Math.Max(_gains[row, j], 0) : 0;
                double reducedCost = cost - _rowPrice[row] - _columnPrice[j];
                if (reducedCost < slack[j])
                {
                    slack[j] = reducedCost;
                    _previousColumn[j] = from;
                }

                if (nearest == None || slack[j] < slack[nearest])
                {
                    nearest = j;
                }
            }

            return nearest;
        }

        private void Reprice(double step, bool[] reached, double[] slack)
        {
            for (int j = 0; j <= _width; j++)
            {
                if (reached[j])
                {
                    _rowPrice[_rowOfColumn[j]] += step;
                    _columnPrice[j] -= step;
                }
                else
                {
                    slack[j] -= step;
                }
            }
        }
    }
}
