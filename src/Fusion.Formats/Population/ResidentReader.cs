using Fusion.Clouds;
using Fusion.Population;

namespace Fusion.Formats;

/// <summary>
/// Reads the objects of a population: from a table of mean orbits and bodies, or from any catalogue of orbits.
/// </summary>
internal static class ResidentReader
{
    /// <param name="notice">Told of what was left out or guessed.</param>
    public static List<Resident> Read(InputFile file, Action<string> notice)
    {
        List<Resident> residents = CsvTable.HasColumns(file, "a_m")
            ?
            [
                .. CsvTable
                    .Rows(file, "a_m", "e", "i_deg", "species")
                    .Select(row => Fields.Essential(row.Origin, () => ReadRow(row))),
            ]
            : FromCatalogue(file, notice);
        return residents.Count > 0 ? residents : throw new InputException(file.Name, "the file holds no orbits");
    }

    private static Resident ReadRow(CsvRow row)
    {
        row.PassOver(["object"]);
        Species species = Counts.Parse(row.Text("species"))
            ?? throw new FormatException(
                $"the species \"{row.Text("species")}\" is unknown: it must be active, derelict or debris"
            );
        return new(
            species,
            row.Required("a_m") is > Constants.EarthRadius and < 1e9 and var a
                ? a
                : throw new FormatException("a_m is not the size of an Earth orbit; is it in metres?"),
            row.Required("e") is >= 0 and < 1 and var e ? e : throw new FormatException("e is not from 0 to below 1"),
            row.Required("i_deg") is >= 0 and <= 180 and var i
                ? i * Constants.Degree
                : throw new FormatException("i_deg is not from 0 to 180")
        )
        {
            // Catalogues write 0 for a mass or size that they do not know.
            Mass = CountsTable.Amount(row, "mass_kg") is > 0 and var mass ? mass : null,
            Radius = CountsTable.Amount(row, "radius_m") is > 0 and var radius ? radius : null,
            Ballistic = Ballistic(row.Number("bstar")),
            Kind = TableLayout.Name(row.Text("class")) == "rocket_body" ? ParentKind.UpperStage : ParentKind.Spacecraft,
            Launched = row.Has("launch_date") ? YearWithFraction(row.Time("launch_date").In(TimeScale.Utc).Date) : null,
        };
    }

    private static double YearWithFraction(DateOnly day) => day.Year + (day.DayOfYear - 1) / 365.25;

    private static double? Ballistic(double? bStar) =>
        bStar > 0 ? Math.Min(bStar.Value * ElementSet.BallisticPerBStar, 1e3) : null;

    private static List<Resident> FromCatalogue(InputFile file, Action<string> notice)
    {
        InputItem[] items = [.. new InputReader(Earth.Nominal).Read(file, InputKind.Orbits)];
        foreach (Notice remark in items.OfType<Notice>())
        {
            notice(remark.ToString());
        }
        if (items.OfType<Rejection>().ToList() is [var first, ..] rejections)
        {
            notice(
                rejections.Count == 1
                    ? $"{first}; it is left out"
                    : $"{first}; it is left out, as are {rejections.Count - 1:N0} more bad entries"
            );
        }

        List<Resident> residents = [];
        int unclassed = 0;
        IEnumerable<PriorItem> newest = items
            .OfType<PriorItem>()
            .Where(item => item.Prior.State is not null)
            .GroupBy(item => item.Prior.Object)
            .Select(sets => sets.MaxBy(item => item.Prior.State!.Value.Epoch)!);
        foreach (PriorItem item in newest)
        {
            Prior prior = item.Prior;
            State<Gcrf> state = item.Prior.State!.Value;
            Species? species = Classifier.Classify(
                prior.Class,
                prior.Name,
                prior.Designator,
                state.Epoch.In(TimeScale.Utc).Date.Year
            );
            unclassed += species is null ? 1 : 0;
            residents.Add(
                Resident.At(species ?? Species.Debris, state) with
                {
                    Ballistic =
                        item is ElementSetItem set ? Ballistic(set.Elements.BStar)
                        : prior.Ballistic is >= 0 ? prior.Ballistic
                        : null,
                    Kind = Classifier.IsUpperStage(prior.Name) ? ParentKind.UpperStage : ParentKind.Spacecraft,
                    Launched = Classifier.LaunchYear(prior.Designator) + 0.5,
                }
            );
        }

        if (unclassed > 0)
        {
            notice(
                $"{file.Name}: {unclassed:N0} of {residents.Count:N0} objects have neither a class nor a "
                    + "name, and count as debris"
            );
        }

        return residents;
    }
}
