using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>Brings the many spellings of one object's or station's name to one.</summary>
internal static partial class Names
{
    /// <summary>
    /// Each suggestion takes a look at every station, and a file with more unknown ones than this has no mere typo.
    /// </summary>
    public const int MostSuggestions = 20;

    /// <summary>A catalogue number as a plain integer; any other name as it is.</summary>
    public static string Object(string name) =>
        name is [>= '1' and <= '9', ..] && !name.AsSpan().ContainsAnyExceptInRange('0', '9')
            ? name
            : CatalogNumber.Plain(name) ?? name;

    /// <summary>
    /// "98067A", "98 067A" and "1998-067-A" give "1998-067A". Null if the text is no international designator.
    /// </summary>
    public static string? Designator(string text)
    {
        if (text is not [>= '0' and <= '9', .., >= 'A'] || DesignatorForm().Match(text) is not { Success: true } match)
        {
            return null;
        }

        int year = Fields.Integer(match.Groups[1].ValueSpan, "the year");
        return $"{(year < 100 ? TleReader.FullYear(year) : year)}-{match.Groups[2].Value}"
            + $"{match.Groups[3].Value.ToUpperInvariant()}";
    }

    /// <summary>
    /// The designator of seven digits that the ILRS and British observers write: the launch's year and number, and the
    /// piece as a number. Null for anything else, and for a filler.
    /// </summary>
    public static string? NumericDesignator(string digits)
    {
        const string letters = "ABCDEFGHJKLMNPQRSTUVWXYZ";
        if (
            digits.Length != 7
            || !digits.All(char.IsAsciiDigit)
            || digits[2..5] is "000" or "999"
            || digits[5..] == "00"
        )
        {
            return null;
        }

        var (rounds, letter) = Math.DivRem(Fields.Integer(digits.AsSpan(5), "the piece") - 1, letters.Length);
        return Designator($"{digits[..5]}{(rounds > 0 ? letters[rounds - 1] : "")}{letters[letter]}");
    }

    /// <summary>
    /// Text from a user's file, with nothing left in it that a terminal would obey or that would begin a new line of a
    /// log.
    /// </summary>
    public static string Printable(string text) =>
        string.Concat(
            text.Select(c =>
                char.IsControl(c) || c is >= '\u2028' and <= '\u202E' or >= '\u2066' and <= '\u2069' ? '?' : c
            )
        );

    /// <summary>Says that a station is unknown, and which known one may be meant.</summary>
    public static string UnknownStation(string name, IEnumerable<string> known)
    {
        string cure = Spellings.Nearest(name, known) is { } near
            ? $"did you mean \"{near}\"?"
            : "add it to the stations file";
        return $"the station \"{name}\" is unknown; {cure}";
    }

    /// <summary>
    /// Gives each observation and notice the names that the stations and the catalogue use. A station is found in any
    /// letter case and spacing. An object is found by its designator or common name too, unless two objects share it.
    /// An unknown station that is nearly a known one gets a notice.
    /// </summary>
    public static List<InputItem> Reconcile(IReadOnlyList<InputItem> items)
    {
        string[] stations = [.. items.OfType<StationItem>().Select(item => item.Station.Name).Distinct()];
        Dictionary<string, string> stationOf = stations.ToDictionary(name => name);
        Prior[] given = [.. items.OfType<PriorItem>().Select(item => item.Prior)];
        NameIndex stationIndex = NameIndex.Of(stations);
        NameIndex designators = NameIndex.OfDesignators(given.Select(prior => (prior.Object, prior.Designator)));
        HashSet<string> objects = [.. given.Select(Id)];
        Lazy<NameIndex> objectIndex = new(() =>
            new(
                given.SelectMany(prior =>
                    new[] { prior.Object, prior.Designator, prior.Name }.Select(name => (name, Id(prior)))
                )
            )
        );
        List<InputItem> result = new(items.Count);
        int unknownStations = 0;
        HashSet<string> doubtedTags = [];
        foreach (InputItem item in items)
        {
            result.Add(
                item switch
                {
                    PriorItem orbit when Id(orbit.Prior) != orbit.Prior.Object => orbit with
                    {
                        Prior = orbit.Prior with { Object = Id(orbit.Prior) },
                    },
                    ObservationItem seen => Named(seen),
                    CloudNoticeItem(var notice) => new CloudNoticeItem(
                        notice with
                        {
                            Parent = ObjectNamed(notice.Parent, []),
                        }
                    ),
                    _ => item,
                }
            );
        }

        return result;

        string Id(Prior prior) => designators.Find(prior.Object) ?? prior.Object;

        string ObjectNamed(string name, ImmutableArray<string> others) =>
            name.Length == 0 || objects.Contains(name)
                ? name
                : others.Prepend(name).Select(objectIndex.Value.Find).FirstOrDefault(found => found is not null)
                    ?? name;

        ObservationItem Named(ObservationItem item)
        {
            Observation o = item.Observation;
            string station = StationNamed(o.Station, o.Origin);
            string transmitter = o.Transmitter.Length == 0 ? "" : StationNamed(o.Transmitter, o.Origin);
            string id = ObjectNamed(o.Object, item.OtherNames);
            if (FillerNames.IsNumber(id) && !objects.Contains(id) && doubtedTags.Add(id))
            {
                result.Add(
                    new Notice(
                        o.Origin,
                        $"all observations tagged {id} are taken for one object; "
                            + "if that is a placeholder, leave the object empty"
                    )
                );
            }
            return (station, transmitter, id) == (o.Station, o.Transmitter, o.Object)
                ? item
                : new(o with { Station = station, Transmitter = transmitter, Object = id });
        }

        string StationNamed(string name, Origin origin)
        {
            if (stationOf.TryGetValue(name, out string? known))
            {
                return known;
            }

            known = stationIndex.Find(name);
            unknownStations += known is null ? 1 : 0;
            if (known is null && unknownStations <= MostSuggestions && Spellings.Nearest(name, stations) is { } near)
            {
                result.Add(new Notice(origin, $"no station is named \"{name}\"; did you mean \"{near}\"?"));
            }

            stationOf[name] = known ?? name;
            return stationOf[name];
        }
    }

    /// <summary>An item with its catalogue number plain, or set aside if a name is too long.</summary>
    internal static InputItem Checked(InputItem item) =>
        item switch
        {
            ObservationItem { Observation: var o }
                when TooLong(o.Object, o.Station, o.Transmitter, o.Track) is { } name => SetAside(
                o.Origin,
                name,
                observation: true
            ),
            PriorItem { Prior: var p } when TooLong(p.Object, p.Name, p.Designator) is { } name => SetAside(
                p.Origin,
                name,
                observation: false
            ),
            ObservationItem { Observation: var o } seen when Object(o.Object) != o.Object => seen with
            {
                Observation = o with { Object = Object(o.Object) },
            },
            PriorItem { Prior: var p } orbit when Object(p.Object) != p.Object => orbit with
            {
                Prior = p with { Object = Object(p.Object) },
            },
            _ => item,
        };

    private static Rejection SetAside(Origin origin, string name, bool observation) =>
        new(origin, $"a name is longer than {Limits.NameLength} characters", name[..Limits.NameLength])
        {
            IsObservation = observation,
        };

    private static string? TooLong(string a, string b, string c, string d = "") =>
        a.Length > Limits.NameLength ? a
        : b.Length > Limits.NameLength ? b
        : c.Length > Limits.NameLength ? c
        : d.Length > Limits.NameLength ? d
        : null;

    [GeneratedRegex("^([0-9]{2}|19[0-9]{2}|20[0-9]{2})[- ]?([0-9]{3})[- ]?([A-Za-z]{1,3})$")]
    private static partial Regex DesignatorForm();
}
