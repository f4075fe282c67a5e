using System.Numerics;
using System.Runtime.CompilerServices;

namespace Fusion.Estimation;

/// <summary>
/// A small dense matrix, stored row by row, with the few operations that square-root filters need. At these sizes it is
/// several times faster than MathNet, whose QR also forms the orthogonal factor; <see cref="ToMathNet"/> leads to
/// everything else.
/// </summary>
public sealed class Matrix
{
    /// <summary>The values behind <see cref="Scratch"/>.</summary>
    [ThreadStatic]
    private static double[]? _scratch;

    public Matrix(int rows, int columns)
        : this(new double[rows * columns], rows, columns) { }

    public Matrix(int rows, int columns, double[] values)
        : this(
            values.Length == rows * columns
                ? values
                : throw new ArgumentException("not rows × columns values", nameof(values)),
            rows,
            columns
        ) { }

    private Matrix(double[] values, int rows, int columns)
    {
        Values = values;
        Rows = rows;
        Columns = columns;
    }

    public int Rows { get; }

    public int Columns { get; }

    public double[] Values { get; }

    public ref double this[int row, int column] => ref Values[row * Columns + column];

    public static Matrix operator *(Matrix a, Matrix b) => new Matrix(a.Rows, b.Columns).PlaceProduct(0, 0, a, b);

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

    public static Matrix Identity(int size)
    {
        var matrix = new Matrix(size, size);
        for (int i = 0; i < size; i++)
        {
            matrix[i, i] = 1;
        }

        return matrix;
    }

    public static Matrix From(MathNet.Numerics.LinearAlgebra.Matrix<double> matrix) =>
        new(matrix.RowCount, matrix.ColumnCount, matrix.ToRowMajorArray());

    /// <summary>
    /// The lower-triangular L with LLᵀ = Σ AAᵀ over the parts, found without squaring. A part with fewer rows is padded
    /// with zeros.
    /// </summary>
    internal static Matrix RootOfSum(params ReadOnlySpan<Matrix> parts)
    {
        int rows = 0;
        int columns = 0;
        foreach (Matrix part in parts)
        {
            rows = Math.Max(rows, part.Rows);
            columns = columns + part.Columns;
        }

        Matrix wide = Scratch(rows, Math.Max(rows, columns));
        columns = 0;
        foreach (Matrix part in parts)
        {
            wide.Place(0, columns, part);
            columns += part.Columns;
        }

        return wide.Triangularize().Block(0, 0, rows, rows);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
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
    internal static void AddScaled(Span<double> y, double scale, ReadOnlySpan<double> x)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
        {
            Vector
                .MultiplyAddEstimate(new Vector<double>(scale), new Vector<double>(x[i..]), new Vector<double>(y[i..]))
                .CopyTo(y[i..]);
        }

        for (; i < x.Length; i++)
        {
            y[i] += scale * x[i];
        }
    }

    /// <summary>a + scale · b, as a new vector.</summary>
    internal static double[] Sum(ReadOnlySpan<double> a, double scale, ReadOnlySpan<double> b)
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
    internal Matrix Place(int row, int column, Matrix block)
    {
        for (int i = 0; i < block.Rows; i++)
        {
            block.Row(i).CopyTo(Row(row + i)[column..]);
        }

        return this;
    }

    /// <summary>Adds a multiple of a matrix of the same shape to this one, and returns this matrix.</summary>
    internal Matrix Add(double scale, Matrix other)
    {
        AddScaled(Values, scale, other.Values);
        return this;
    }

    /// <summary>A copy that may be changed.</summary>
    internal Matrix Copy() => new(Values[..(Rows * Columns)], Rows, Columns);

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
    internal Matrix Gram()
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

    /// <summary>
    /// The lower-triangular root of this symmetric matrix, of which only the lower triangle is read. A direction with
    /// no variance left gets a zero column.
    /// </summary>
    public Matrix Cholesky()
    {
        var root = new Matrix(Rows, Rows, [.. Values]);
        Kernels.Cholesky(root.Values, Rows);
        return root;
    }

    /// <summary>The <see cref="Cholesky"/> root of a weighted sum of symmetric matrices.</summary>
    public static Matrix RootOfWeighted(params ReadOnlySpan<(double Weight, Matrix Part)> terms)
    {
        var root = new Matrix(terms[0].Part.Rows, terms[0].Part.Rows);
        foreach (var (weight, part) in terms)
        {
            root.Add(weight, part);
        }

        Kernels.Cholesky(root.Values, root.Rows);
        return root;
    }

    /// <summary>Solves Lx = b, this being lower triangular.</summary>
    internal double[] SolveLower(ReadOnlySpan<double> b)
    {
        double[] x = b.ToArray();
        Kernels.SolveLower(Values, Columns, x);
        return x;
    }

    /// <summary>Solves Lᵀx = b, this being lower triangular.</summary>
    internal double[] SolveLowerTransposed(ReadOnlySpan<double> b)
    {
        double[] x = b.ToArray();
        Kernels.SolveLowerTransposed(Values, Columns, x);
        return x;
    }

    /// <summary>Replaces B by the solution of LX = B, this being lower triangular, and returns it.</summary>
    internal Matrix SolveLowerInPlace(Matrix b)
    {
        for (int i = 0; i < b.Rows; i++)
        {
            Kernels.Eliminate(Row(i)[..(i + 1)], b.Values, b.Columns);
        }

        return b;
    }

    /// <summary>This matrix times the inverse of a lower-triangular one.</summary>
    internal Matrix DivideBy(Matrix lower)
    {
        Matrix quotient = Copy();
        for (int i = 0; i < Rows; i++)
        {
            Kernels.SolveLowerTransposed(lower.Values, lower.Columns, quotient.Row(i));
        }

        return quotient;
    }

    /// <summary>The squared length of each column.</summary>
    internal double[] ColumnLengths2()
    {
        double[] sums = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            ReadOnlySpan<double> row = Row(i);
            for (int j = 0; j < sums.Length; j++)
            {
                sums[j] += row[j] * row[j];
            }
        }

        return sums;
    }

    /// <summary>
    /// The sum of the logarithms of the first diagonal entries: half the log-determinant of the matrix of which this is
    /// the root.
    /// </summary>
    internal double LogDiagonal(int count)
    {
        double sum = 0;
        for (int i = 0; i < count; i++)
        {
            sum += Math.Log(this[i, i]);
        }

        return sum;
    }

    public MathNet.Numerics.LinearAlgebra.Matrix<double> ToMathNet() =>
        MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfRowMajor(Rows, Columns, Values);

    /// <summary>
    /// Zeros to work in, with some columns to spare. The values belong to the thread and last only until it asks again,
    /// which spares the collector most of what a filter would allocate.
    /// </summary>
    internal static Matrix Scratch(int rows, int columns)
    {
        // Larger matrices are rare, and are left to the collector.
        const int kept = 1 << 14;
        columns = (columns + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        if (rows * columns > kept)
        {
            return new(rows, columns);
        }

        _scratch ??= new double[kept];
        _scratch.AsSpan(0, rows * columns).Clear();
        return new(_scratch, rows, columns);
    }

    /// <summary>Writes a product into this matrix, and returns this matrix.</summary>
    internal Matrix PlaceProduct(int row, int column, Matrix a, Matrix b)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            Kernels.RowTimes(a.Row(i), b.Values, Row(row + i).Slice(column, b.Columns));
        }

        return this;
    }

    /// <summary>
    /// Makes a <see cref="Scratch"/> matrix lower triangular in place, keeping AAᵀ. The diagonal comes out
    /// non-negative.
    /// </summary>
    internal Matrix Triangularize()
    {
        Kernels.Triangularize(Values.AsSpan(0, Rows * Columns), Rows, Columns);
        return this;
    }
}
