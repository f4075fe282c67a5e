namespace Fusion.Formats;

/// <summary>Checks a line of an element set. The checksum sees only digits, so the columns are checked too.</summary>
internal static class TleLayout
{
    public const int Width = 69;

    /// <summary>The last column that is read. Old archives stop before the checksum.</summary>
    private const int LeastWidth = 63;

    /// <summary>The columns, counted from 1, that hold a blank or a decimal point in every line 1 and line 2.</summary>
    private static readonly (int[] Blanks, int[] Points)[] Fixed =
    [
        ([9, 18, 33, 44, 53, 62], [24]),
        ([8, 17, 26, 34, 43, 52], [12, 21, 38, 47, 55]),
    ];

    /// <summary>Why the line cannot be trusted, or null.</summary>
    /// <param name="line">It begins with its number, 1 or 2.</param>
    public static string? Fault(string line)
    {
        var (blanks, points) = Fixed[line[0] - '1'];
        if ((Misplaced(line, blanks, ' ') ?? Misplaced(line, points, '.')) is { } column)
        {
            return $"the line's columns have moved, as when a blank is lost or added: "
                + $"column {column} holds \"{line[column - 1]}\"";
        }

        if (line.Length < LeastWidth)
        {
            return $"the line is cut short, at {line.Length} of {Width} columns";
        }

        int checksum = Checksum(line);
        return line.Length >= Width && line[Width - 1] != ' ' && line[Width - 1] - '0' != checksum
            ? $"the checksum is {line[Width - 1]}, but the line's digits give {checksum}"
            : null;
    }

    private static int? Misplaced(string line, int[] columns, char wanted)
    {
        foreach (int column in columns)
        {
            if (column <= line.Length && line[column - 1] != wanted)
            {
                return column;
            }
        }

        return null;
    }

    /// <summary>The digits, and one for each minus sign.</summary>
    private static int Checksum(string line)
    {
        ReadOnlySpan<char> summed = line.AsSpan(0, Math.Min(line.Length, Width - 1));
        int sum = summed.Count('-');
        foreach (char c in summed)
        {
            sum += char.IsAsciiDigit(c) ? c - '0' : 0;
        }

        return sum % 10;
    }
}
