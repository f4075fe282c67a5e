namespace Fusion.Formats;

/// <summary>
/// The identifiers of a target in the headers of CRD and CPF. Each is null where a filler stands for it.
/// </summary>
internal static class IlrsTarget
{
    /// <summary>Zeros or nines alone are the fillers.</summary>
    public static string? Number(string field) =>
        CatalogNumber.Plain(field) is { } number
        && number != "0"
        && !(number.Length >= 5 && number.All(digit => digit == '9'))
            ? number
            : null;

    /// <param name="field">The ILRS identifier, which may have lost its leading zeros.</param>
    public static string? Designator(string field) => Names.NumericDesignator(field.PadLeft(7, '0'));
}
