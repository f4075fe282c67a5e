using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>Brings the many spellings of one object's or station's name to one.</summary>
public static partial class Names
{
    /// <summary>A catalogue number as a plain integer; any other name as it is.</summary>
    public static string Object(string name) => name is [>= '1' and <= '9', ..] ? name : CatalogNumber.Plain(name) ?? name;

    /// <summary>"98067A", "98 067A" and "1998-067-A" give "1998-067A". Null if the text is no international designator.</summary>
    public static string? Designator(string text) => DesignatorForm().Match(text) is { Success: true, Groups: var parts }
        ? $"{(parts[1].Length == 2 ? TleReader.FullYear(Fields.Integer(parts[1].ValueSpan, "the year")) : parts[1].Value)}-{parts[2].Value}{parts[3].Value.ToUpperInvariant()}" : null;

    /// <summary>
    /// Gives each observation the names that the stations and the catalogue use. A station is found in any letter case and spacing. An object is found
    /// by its designator or common name too, unless two objects share it. An unknown station that is nearly a known one gets a notice.
    /// </summary>
    public static List<InputItem> Reconcile(IReadOnlyList<InputItem> items)
    {
        string[] stations = [.. items.OfType<StationItem>().Select(item => item.Station.Name).Distinct()];
        Dictionary<string, string> stationOf = stations.ToDictionary(name => name), stationByKey = Unique(stations.Select(name => (name, name)));
        Prior[] given = [.. items.OfType<PriorItem>().Select(item => item.Prior)];
        Dictionary<string, string> numbered = Unique(given.Where(prior => Designator(prior.Object) is null).Select(prior => (prior.Designator, prior.Object)));
        HashSet<string> objects = [.. given.Select(Id)];
        Dictionary<string, string> objectByKey = Unique(given.SelectMany(prior => new[] { prior.Object, prior.Designator, prior.Name }.Select(name => (name, Id(prior)))));
        List<InputItem> result = new(items.Count);
        foreach (InputItem item in items)
        {
            result.Add(item switch
            {
                PriorItem orbit when Id(orbit.Prior) != orbit.Prior.Object => orbit with { Prior = orbit.Prior with { Object = Id(orbit.Prior) } },
                ObservationItem seen => Named(seen),
                _ => item,
            });
        }

        return result;

        string Id(Prior prior) => Designator(prior.Object) is null ? prior.Object : numbered.GetValueOrDefault(Key(prior.Object), prior.Object);

        ObservationItem Named(ObservationItem item)
        {
            Observation o = item.Observation;
            string station = StationNamed(o.Station, o.Origin), transmitter = o.Transmitter.Length == 0 ? "" : StationNamed(o.Transmitter, o.Origin);
            string id = o.Object.Length == 0 || objects.Contains(o.Object) ? o.Object
                : item.OtherNames.Prepend(o.Object).Select(name => objectByKey.GetValueOrDefault(Key(name))).FirstOrDefault(found => found is not null) ?? o.Object;
            return (station, transmitter, id) == (o.Station, o.Transmitter, o.Object) ? item : new(o with { Station = station, Transmitter = transmitter, Object = id });
        }

        string StationNamed(string name, Origin origin)
        {
            if (!stationOf.TryGetValue(name, out string? known) && !stationByKey.TryGetValue(Key(name), out known) && Spellings.Nearest(name, stations) is { } near)
            {
                result.Add(new Notice(origin, $"no station is named \"{name}\"; did you mean \"{near}\"?"));
            }

            return stationOf[name] = known ?? name;
        }
    }

    /// <summary>An item with its catalogue number plain, or set aside if a name is too long.</summary>
    internal static InputItem Checked(InputItem item) => item switch
    {
        ObservationItem { Observation: var o } when TooLong(o.Object, o.Station, o.Transmitter, o.Track) is { } name => SetAside(o.Origin, name, observation: true),
        PriorItem { Prior: var p } when TooLong(p.Object, p.Name, p.Designator) is { } name => SetAside(p.Origin, name, observation: false),
        ObservationItem { Observation: var o } seen when Object(o.Object) is var id && id != o.Object => seen with { Observation = o with { Object = id } },
        PriorItem { Prior: var p } orbit when Object(p.Object) is var id && id != p.Object => orbit with { Prior = p with { Object = id } },
        _ => item,
    };

    private static Rejection SetAside(Origin origin, string name, bool observation) =>
        new(origin, $"a name is longer than {Limits.NameLength} characters", name[..Limits.NameLength]) { IsObservation = observation };

    private static string? TooLong(string a, string b, string c, string d = "") =>
        a.Length > Limits.NameLength ? a : b.Length > Limits.NameLength ? b : c.Length > Limits.NameLength ? c : d.Length > Limits.NameLength ? d : null;

    /// <summary>A spreadsheet drops a number's leading zeros.</summary>
    private static string Key(string name) => Designator(name) ?? CatalogNumber.Plain(name) ?? string.Concat(name.Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant();

    private static Dictionary<string, string> Unique(IEnumerable<(string Name, string Meaning)> names) => names.Where(pair => pair.Name.Length > 0)
        .GroupBy(pair => Key(pair.Name), pair => pair.Meaning).Where(group => group.Distinct().Count() == 1).ToDictionary(group => group.Key, group => group.First());

    [GeneratedRegex("^([0-9]{2}|19[0-9]{2}|20[0-9]{2})[- ]?([0-9]{3})[- ]?([A-Za-z]{1,3})$")]
    private static partial Regex DesignatorForm();
}
