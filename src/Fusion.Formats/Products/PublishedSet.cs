using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Fusion.Formats;

/// <summary>An object's element set, ready to be written.</summary>
/// <param name="TleNumber">Its catalogue number or an analyst's. Null if even those have run out.</param>
/// <param name="Fit">Null for a set that is passed on as it came.</param>
internal sealed record PublishedSet(CataloguedObject Target, int? TleNumber, ElementSet Elements, FittedElements? Fit)
{
    /// <summary>An OMM has room for a catalogue number that a TLE has not.</summary>
    public int? OmmNumber => AnalystNumbers.Own(Target.Object) ?? TleNumber;

    /// <summary>An object under an analyst's number goes by the name that Fusion knows it by.</summary>
    public string Title =>
        Target.Name.Length > 0 && AnalystNumbers.Own(Target.Object) is not null ? Target.Name : Target.Object;

    /// <summary>Such as "1998-067A", or empty.</summary>
    public string Designator => Names.Designator(Target.Designator) ?? Names.Designator(Target.Object) ?? "";

    /// <summary>Half the rate of the mean motion that B* implies, in revolutions a day per day.</summary>
    public double HalfMeanMotionRate
    {
        get
        {
            double rate = 1.5 * Elements.MeanMotion * new Sgp4(Elements).DecayRate / Target.Orbit.SemiMajorAxis;
            return Math.Round(rate / 2 * Constants.Day * Constants.Day / Math.Tau, 8);
        }
    }

    /// <param name="fit">Called only for an object that has no element set of its own.</param>
    /// <returns>Null if no set could be fitted.</returns>
    public static PublishedSet? Of(CataloguedObject target, int? tleNumber, Func<FittedElements?> fit)
    {
        if (target.Elements is { } own)
        {
            return new(target, tleNumber, TleRounding.Round(own), Fit: null);
        }

        return fit() is { } fitted ? new(target, tleNumber, fitted.Elements, fitted) : null;
    }
}

/// <summary>Numbers for the objects that have none that a TLE can hold.</summary>
internal static class AnalystNumbers
{
    private const int LargestAlpha5 = 339_999;

    /// <summary>
    /// Places tried in the analysts' five-digit range before the Alpha-5 range, which old programs cannot read.
    /// </summary>
    private const int FiveDigitTries = 100;

    private static readonly (int First, int Count) FiveDigits = (80_000, 10_000);
    private static readonly (int First, int Count) Alpha5 = (270_000, 70_000);

    /// <summary>The catalogue number that an object's name is, if it is one.</summary>
    public static int? Own(string name) =>
        int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    /// <summary>
    /// Each object's number in a TLE. An analyst's number is a hash of the name, so it is the same in every run. Where
    /// two would share one, the object that was known first keeps it.
    /// </summary>
    public static Dictionary<string, int?> Assign(IReadOnlyList<CataloguedObject> catalogue)
    {
        ILookup<bool, CataloguedObject> hasOwn = catalogue.ToLookup(target => Own(target.Object) <= LargestAlpha5);
        Dictionary<string, int?> numbers = hasOwn[true]
            .ToDictionary(target => target.Object, target => Own(target.Object));
        HashSet<int?> taken = [.. numbers.Values];
        int alpha5Free = Alpha5.Count - taken.Count(number => number >= Alpha5.First);
        IEnumerable<CataloguedObject> oldestFirst = hasOwn[false]
            .OrderBy(target => target.Since)
            .ThenBy(target => target.Object, StringComparer.Ordinal);
        foreach (CataloguedObject target in oldestFirst)
        {
            long hash = BinaryPrimitives.ReadUInt32BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes(target.Object)));
            int? number = Places(FiveDigits, hash)
                .Take(FiveDigitTries)
                .Concat(alpha5Free > 0 ? Places(Alpha5, hash) : [])
                .FirstOrDefault(place => !taken.Contains(place));
            alpha5Free -= number >= Alpha5.First ? 1 : 0;
            taken.Add(number);
            numbers[target.Object] = number;
        }

        return numbers;
    }

    private static IEnumerable<int?> Places((int First, int Count) range, long hash) =>
        Enumerable.Range(0, range.Count).Select(i => (int?)(range.First + (hash + i) % range.Count));
}
