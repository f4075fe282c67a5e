using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Estimation;

/// <summary>
/// A small dense matrix, stored row by row, with the few operations that square-root filters need. At these sizes it is several times faster
/// than MathNet, whose QR also forms the orthogonal factor; <see cref="ToMathNet"/> leads to everything else.
/// </summary>
public sealed class Matrix(int rows, int columns, double[] values)
{
    public Matrix(int rows, int columns)
        : this(rows, columns, new double[rows * columns])
    {
    }

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Values { get; } = values.Length == rows * columns ? values : throw new ArgumentException("not rows × columns values", nameof(values));

    public ref double this[int row, int column] => ref Values[row * Columns + column];

    public static Matrix operator *(Matrix a, Matrix b)
    {
        var product = new Matrix(a.Rows, b.Columns);
        for (int i = 0; i < a.Rows; i++)
        {
            for (int k = 0; k < a.Columns; k++)
            {
                if (a[i, k] != 0)
                {
                    AddScaled(product.Row(i), a[i, k], b.Row(k));
                }
            }
        }

        return product;
    }

    public static double[] operator *(Matrix a, ReadOnlySpan<double> x)
    {
        double[] product = new double[a.Rows];
        for (int i = 0; i < a.Rows; i++)
        {
            product[i] = Dot(a.Row(i), x);
        }

        return product;
    }

    public static Matrix operator *(double scale, Matrix a) => new Matrix(a.Rows, a.Columns).Add(scale, a);

    public static Matrix Diagonal(params ReadOnlySpan<double> entries)
    {
        var matrix = new Matrix(entries.Length, entries.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            matrix[i, i] = entries[i];
        }

        return matrix;
    }

    public static Matrix Identity(int size) => Diagonal([.. Enumerable.Repeat(1.0, size)]);

    public static Matrix From(MathNet.Numerics.LinearAlgebra.Matrix<double> matrix) => new(matrix.RowCount, matrix.ColumnCount, matrix.ToRowMajorArray());

    /// <summary>The lower-triangular L with LLᵀ = Σ AAᵀ over the parts, found without squaring. A part with fewer rows is padded with zeros.</summary>
    public static Matrix RootOfSum(params ReadOnlySpan<Matrix> parts)
    {
        int rows = 0, columns = 0;
        foreach (Matrix part in parts)
        {
            (rows, columns) = (Math.Max(rows, part.Rows), columns + part.Columns);
        }

        var wide = new Matrix(rows, Math.Max(rows, columns));
        columns = 0;
        foreach (Matrix part in parts)
        {
            wide.Place(0, columns, part);
            columns += part.Columns;
        }

        return wide.Triangularize().Block(0, 0, rows, rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int i = 0;
        Vector<double> sums = Vector<double>.Zero;
        for (; i + Vector<double>.Count <= a.Length; i += Vector<double>.Count)
        {
            sums = Vector.MultiplyAddEstimate(new Vector<double>(a[i..]), new Vector<double>(b[i..]), sums);
        }

        double sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>y += scale · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> y, double scale, ReadOnlySpan<double> x)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
        {
            Vector.MultiplyAddEstimate(new Vector<double>(scale), new Vector<double>(x[i..]), new Vector<double>(y[i..])).CopyTo(y[i..]);
        }

        for (; i < x.Length; i++)
        {
            y[i] += scale * x[i];
        }
    }

    /// <summary>a + scale · b, as a new vector.</summary>
    public static double[] Sum(ReadOnlySpan<double> a, double scale, ReadOnlySpan<double> b)
    {
        double[] sum = a.ToArray();
        AddScaled(sum, scale, b);
        return sum;
    }

    public Span<double> Row(int row) => Values.AsSpan(row * Columns, Columns);

    public double[] Column(int column) => Block(0, column, Rows, 1).Values;

    public Matrix Block(int row, int column, int rows, int columns)
    {
        var block = new Matrix(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            Row(row + i).Slice(column, columns).CopyTo(block.Row(i));
        }

        return block;
    }

    /// <summary>Copies a block into this matrix, and returns this matrix.</summary>
    public Matrix Place(int row, int column, Matrix block)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            block.Row(i).CopyTo(Row(row + i)[column..]);
        }

        return this;
    }

    /// <summary>Adds a multiple of a matrix of the same shape to this one, and returns this matrix.</summary>
    public Matrix Add(double scale, Matrix other)
    {
        AddScaled(Values, scale, other.Values);
        return this;
    }

    public Matrix Transpose()
    {
        var transpose = new Matrix(Columns, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                transpose[j, i] = this[i, j];
            }
        }

        return transpose;
    }

    /// <summary>AAᵀ.</summary>
    public Matrix Gram()
    {
        var gram = new Matrix(Rows, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = gram[j, i] = Dot(Row(i), Row(j));
            }
        }

        return gram;
    }

    /// <summary>The lower-triangular root of this symmetric matrix, of which only the lower triangle is read. A direction with no variance left gets a zero column.</summary>
    public Matrix Cholesky()
    {
        var root = new Matrix(Rows, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = this[i, j] - Dot(root.Row(i)[..j], root.Row(j));
                root[i, j] = i == j ? (rest > 1e-13 * this[i, i] ? Math.Sqrt(rest) : 0) : root[j, j] > 0 ? rest / root[j, j] : 0;
            }
        }

        return root;
    }

    /// <summary>Solves Lx = b, this being lower triangular.</summary>
    public double[] SolveLower(ReadOnlySpan<double> b)
    {
        double[] x = new double[b.Length];
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = (b[i] - Dot(Row(i)[..i], x)) / this[i, i];
        }

        return x;
    }

    /// <summary>Solves Lᵀx = b, this being lower triangular.</summary>
    public double[] SolveLowerTransposed(ReadOnlySpan<double> b)
    {
        double[] x = b.ToArray();
        for (int i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= this[i, i];
            AddScaled(x, -x[i], Row(i)[..i]);
        }

        return x;
    }

    /// <summary>This matrix times the inverse of a lower-triangular one.</summary>
    public Matrix DivideBy(Matrix lower)
    {
        var quotient = new Matrix(Rows, Columns);
        for (int i = 0; i < Rows; i++)
        {
            lower.SolveLowerTransposed(Row(i)).CopyTo(quotient.Row(i));
        }

        return quotient;
    }

    /// <summary>The sum of the logarithms of the first diagonal entries: half the log-determinant of the matrix of which this is the root.</summary>
    public double LogDiagonal(int count)
    {
        double sum = 0;
        for (int i = 0; i < count; i++)
        {
            sum += Math.Log(this[i, i]);
        }

        return sum;
    }

    public MathNet.Numerics.LinearAlgebra.Matrix<double> ToMathNet() => MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfRowMajor(Rows, Columns, Values);

    /// <summary>Makes this matrix lower triangular in place by Householder reflections from the right, which keep AAᵀ. The diagonal comes out non-negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal Matrix Triangularize()
    {
        for (int i = 0; i < Math.Min(Rows, Columns); i++)
        {
            Span<double> pivot = Row(i)[i..];
            pivot = pivot[..(pivot.LastIndexOfAnyExcept(0.0) + 1)];
            double length = Math.Sqrt(Dot(pivot, pivot));
            if (length == 0)
            {
                continue;
            }

            double sign = pivot[0] < 0 ? -1 : 1;
            pivot[0] += sign * length;
            double scale = -1 / (sign * length * pivot[0]);
            for (int k = i + 1; k < Rows; k++)
            {
                Span<double> row = Row(k)[i..];
                AddScaled(row, scale * Dot(pivot, row), pivot);
                row[0] *= -sign;
            }

            pivot.Clear();
            pivot[0] = length;
        }

        return this;
    }
}
