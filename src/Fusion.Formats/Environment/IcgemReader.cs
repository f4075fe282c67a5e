namespace Fusion.Formats;

/// <summary>
/// A gravity field in the ICGEM layout. Of a field that varies in time it takes the values at the reference epoch.
/// </summary>
internal static class IcgemReader
{
    public static GravityField Read(InputFile file)
    {
        _ = file.Head();
        Dictionary<string, (Origin Origin, string Value)> header = [];
        Dictionary<(int, int), Harmonic> harmonics = [];
        bool inHeader = true;
        int highestDegree = 0;
        int? fieldsInRow = null;
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            string[] fields = Fields.Words(text);
            if (fields[0] is "gfc" or "gfct")
            {
                Harmonic term = Fields.Essential(origin, () => Term(fields));
                highestDegree = Math.Max(highestDegree, term.Degree);
                fieldsInRow ??= fields[0] == "gfc" ? fields.Length : null;
                if (fields[0] == "gfc" && fields.Length != fieldsInRow)
                {
                    audit.Remarks.Add(origin, "the row has more or fewer fields than the first, so it may be misread");
                }

                if (term.Degree > GravityField.HighestDegree)
                {
                    audit.Remarks.Add(origin, $"terms above degree {GravityField.HighestDegree} are not used");
                }
                else
                {
                    harmonics[(term.Degree, term.Order)] = term;
                }
            }
            else if (fields[0] is "trnd" or "dot" or "acos" or "asin")
            {
                audit.Remarks.Add(origin, "the terms that vary in time are not used");
            }
            else if (!inHeader || highestDegree > 0 || IsStrayValue(fields))
            {
                continue;
            }
            else if (fields[0].StartsWith("begin_of_head", StringComparison.Ordinal))
            {
                // Free text may come before this line.
                header.Clear();
            }
            else if (fields[0].StartsWith("end_of_head", StringComparison.Ordinal))
            {
                inHeader = false;
                if (text.Any(char.IsAsciiDigit))
                {
                    continue;
                }
            }
            else if (fields.Length >= 2)
            {
                header[fields[0] == "gravity_constant" ? "earth_gravity_constant" : fields[0]] = (origin, fields[1]);
            }

            audit.Use();
        }

        if (header.TryGetValue("max_degree", out var promised) && Constant("max_degree") > highestDegree)
        {
            file.Notify(
                promised.Origin,
                $"the terms end at degree {highestDegree}, so the file may have been cut short"
            );
        }

        if (header.TryGetValue("norm", out var norm) && norm.Value is not ("fully_normalized" or "unnormalized"))
        {
            throw new InputException(
                norm.Origin,
                $"the coefficients are {norm.Value}; only fully_normalized and unnormalized ones can be used"
            );
        }

        double mu = Constant("earth_gravity_constant");
        double radius = Constant("radius");
        bool ofEarth =
            Math.Abs(mu / Constants.EarthMu - 1) < 1e-4 && Math.Abs(radius / Constants.EarthRadius - 1) < 1e-2;
        if (ofEarth && harmonics.Count > 0)
        {
            return new(
                header.GetValueOrDefault("modelname").Value ?? "unnamed",
                mu,
                radius,
                norm.Value == "unnormalized" ? harmonics.Values.Select(Normalised) : harmonics.Values
            );
        }

        throw new InputException(file.Name, "this is not a gravity field of the Earth");

        double Constant(string key) =>
            header.TryGetValue(key, out var entry)
                ? Fields.Essential(entry.Origin, () => Fortran(entry.Value, key))
                : throw new InputException(file.Name, $"this is not an ICGEM gravity field: it has no {key}");
    }

    /// <summary>Times the root of (n + m)! / (k (2n + 1) (n − m)!), where k is 1 for order 0 and else 2.</summary>
    private static Harmonic Normalised(Harmonic term)
    {
        double factor = Enumerable
            .Range(term.Degree - term.Order + 1, 2 * term.Order)
            .Aggregate(1 / Math.Sqrt((term.Order == 0 ? 1 : 2) * (2 * term.Degree + 1)), (product, k) =>
                Math.Min(double.MaxValue, product * Math.Sqrt(k))
            );
        return term with { C = term.C * factor, S = term.S * factor };
    }

    /// <summary>
    /// A header may hold any words, but a value with no keyword is what is left of a line that matters.
    /// </summary>
    private static bool IsStrayValue(string[] fields) =>
        fields is [var word] && (char.IsAsciiDigit(word[^1]) || word.EndsWith("normalized", StringComparison.Ordinal));

    private static Harmonic Term(string[] fields)
    {
        const string fault = "a row needs a degree, an order no higher, C and S";
        if (fields.Length < 5)
        {
            throw new FormatException(fault);
        }

        var term = new Harmonic(
            Fields.Integer(fields[1], "the degree"),
            Fields.Integer(fields[2], "the order"),
            Fortran(fields[3], "C"),
            Fortran(fields[4], "S")
        );
        return term.Order >= 0 && term.Order <= term.Degree ? term : throw new FormatException(fault);
    }

    private static double Fortran(string text, string field) =>
        Fields.Number(text.Replace('D', 'E').Replace('d', 'e'), field);
}
