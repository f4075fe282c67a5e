using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// The ILRS Consolidated Laser Ranging Data format, versions 1 and 2: two-way full-rate ranges and normal points. A
/// station is named by its pad number.
/// </summary>
internal static partial class CrdReader
{
    /// <summary>The places of the flags in the session header, H4.</summary>
    private const int TroposphereField = 15;
    private const int CentreOfMassField = 16;
    private const int SystemDelayField = 18;
    private const int RangeTypeField = 20;
    private const int QualityField = 21;

    /// <summary>The most fields of each record that has a fixed number.</summary>
    private static readonly Dictionary<string, (int Version1, int Version2)> Records = new()
    {
        ["H1"] = (7, 7),
        ["H2"] = (6, 7),
        ["H3"] = (7, 8),
        ["H4"] = (22, 22),
        ["H5"] = (6, 6),
        ["H8"] = (1, 1),
        ["H9"] = (1, 1),
        ["C0"] = (8, 11),
        ["10"] = (9, 10),
        ["11"] = (13, 14),
        ["12"] = (7, 8),
        ["20"] = (6, 6),
        ["21"] = (9, 10),
        ["30"] = (7, 9),
        ["40"] = (16, 18),
        ["50"] = (7, 7),
        ["60"] = (4, 4),
    };

    public static bool Recognises(string head) => Beginning().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file)
    {
        Dictionary<string, string> numbers = CatalogNumbers(file);
        Dictionary<string, double> wavelengths = [];
        string[]? station = null;
        string[]? satellite = null;
        Pass? pass = null;
        int version = 1;
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            string[] fields = Fields.Words(text);
            string record = fields[0].ToUpperInvariant();
            if (record is not ("10" or "11" or "00") && TimeOfFlight().IsMatch(text))
            {
                audit.Remarks.Add(origin, "a range seems to have run into this line, and is not used");
            }

            if (record is "00" or "41" or "42" or ['C', >= '1' and <= '7'])
            {
                // Comments, and accounts of the station's equipment and of calibrations that it has applied.
                audit.Use();
                continue;
            }

            if (!Records.TryGetValue(record, out var counts))
            {
                continue;
            }

            audit.Use(whole: record is "H8" or "H9");
            version = record == "H1" ? Version(fields, origin) : version;
            int standardCount = version == 1 ? counts.Version1 : counts.Version2;
            bool isSetting = record is "H2" or "H3" or "H4";
            if (
                fields.Length > Math.Max(counts.Version1, counts.Version2)
                || (isSetting && fields.Length < standardCount)
            )
            {
                audit.Remarks.Add(
                    origin,
                    $"the {record} record has {fields.Length} fields and not {standardCount}, so it may be misread"
                );
            }

            switch (record)
            {
                case "H1" or "H8":
                    pass = null;
                    break;
                case "H2":
                    station =
                        fields.Length >= 5 ? fields : throw new InputException(origin, "the H2 record is cut short");
                    break;
                case "H3":
                    satellite =
                        fields.Length >= 5 ? fields : throw new InputException(origin, "the H3 record is cut short");
                    break;
                case "H4":
                    pass =
                        station is null || satellite is null || fields.Length <= RangeTypeField
                            ? throw new InputException(origin, "the H4 record is cut short, or follows no H2 and H3")
                            : Fields.Essential(origin, () => Begin(station, satellite, fields, numbers));
                    foreach (string remark in Remarks(fields))
                    {
                        audit.Remarks.Add(origin, remark);
                    }

                    break;
                case "C0":
                    double nanometres =
                        fields.Length >= 4
                            ? Fields.Essential(origin, () => Fields.Number(fields[2], "the wavelength"))
                            : throw new InputException(origin, "the C0 record is cut short");
                    wavelengths[fields[3]] = nanometres / 1e9;
                    break;
                case "10" or "11":
                    double wavelength = wavelengths.GetValueOrDefault(fields.ElementAtOrDefault(3) ?? "");
                    if (wavelength <= 0)
                    {
                        audit.Remarks.Add(origin, "no C0 record gives this range's wavelength, so 532 nm is taken");
                    }

                    yield return Item(pass, fields, origin, text, Math.Max(0, wavelength));
                    break;
                case "12" or "20" or "21" or "30":
                    audit.Remarks.Add(
                        origin,
                        "records 12, 20, 21 and 30, of corrections, weather and angles, are not used"
                    );
                    break;
            }
        }

        if (pass is not null)
        {
            file.Notify("the last pass has no H8 record, so the file may have been cut short");
        }
    }

    private static int Version(string[] header, Origin origin) =>
        header.ElementAtOrDefault(2)?.TrimStart('0') switch
        {
            "1" => 1,
            "2" => 2,
            _ => throw new InputException(origin, "only versions 1 and 2 of CRD can be read"),
        };

    /// <summary>By designator. Some stations leave out the number that others give for the same target.</summary>
    private static Dictionary<string, string> CatalogNumbers(InputFile file)
    {
        Dictionary<string, string> numbers = [];
        IEnumerable<string[]> targets = file.Lines()
            .Where(line => line.Text.AsSpan().TrimStart() is ['h' or 'H', '3', ..])
            .Select(line => Fields.Words(line.Text));
        foreach (string[] target in targets.Where(target => target.Length > 4))
        {
            if (IlrsTarget.Designator(target[2]) is { } designator && IlrsTarget.Number(target[4]) is { } number)
            {
                numbers.TryAdd(designator, number);
            }
        }

        return numbers;
    }

    private static IEnumerable<string> Remarks(string[] session)
    {
        if (session[TroposphereField] == "1")
        {
            yield return "these ranges are already corrected for the troposphere, "
                + "so their station's refraction should be none";
        }

        if (session[CentreOfMassField] == "1")
        {
            yield return "these ranges are already corrected to the centre of mass, so their station's range "
                + "bias should not hold that offset";
        }

        if (session is [.., "1" or "2"] and { Length: QualityField + 1 })
        {
            yield return "the station marks this pass as of suspect or poor quality; it is used like the rest";
        }

        if (session[SystemDelayField] == "0")
        {
            yield return "the station's system delay is still in these ranges; give it as the station's range bias";
        }
    }

    private static Pass Begin(string[] station, string[] target, string[] session, Dictionary<string, string> numbers)
    {
        int[] t = [.. session[2..8].Select(field => Fields.Integer(field, "the start of the pass"))];
        CalendarTime start = Fields
            .Time(
                $"{t[0]:0000}-{t[1]:00}-{t[2]:00}T{t[3]:00}:{t[4]:00}:{t[5]:00}",
                "the start of the pass",
                TimeScale.Utc
            )
            .In(TimeScale.Utc);
        string pad = station[1..].FirstOrDefault(field => field.Length == 4 && field.All(char.IsAsciiDigit))
            ?? station[2];
        string? designator = IlrsTarget.Designator(target[2]);

        // A lunar reflector is target type 2 in version 1, and version 2 adds a field for where the target is.
        string? scale = station.ElementAtOrDefault(Array.LastIndexOf(station, pad) + 3);
        string? fault =
            session[RangeTypeField] != "2"
                ? $"the range type is {session[RangeTypeField]}; only two-way ranges (2) can be used"
            : scale is "1" or "2" or "5" or "6" or "8" or "9"
                ? $"the station's time scale is {scale}, an obsolete one that is not UTC"
            : target is [_, _, _, _, _, _, "2"] or [_, _, _, _, _, _, _, not ("1" or "0" or "-1" or "na")]
                ? $"the target {target[1]} is not in orbit about the Earth"
            : null;
        return new(
            pad,
            IlrsTarget.Number(target[4]) ?? numbers.GetValueOrDefault(designator ?? "") ?? designator ?? target[1],
            [designator ?? "", target[1]],
            $"{pad}-{t[1]:00}{t[2]:00}T{t[3]:00}{t[4]:00}",
            start,
            fault
        );
    }

    private static InputItem Item(Pass? pass, string[] fields, Origin origin, string text, double wavelength)
    {
        string? fault =
            pass is null ? "the range belongs to no pass: no H4 record comes before it"
            : fields.Length < 5 ? "the record is cut short"
            : pass.Fault is not null ? pass.Fault
            : fields[4] is not ("0" or "1" or "2")
                ? $"the epoch event is {fields[4]}; only 0, 1 and 2 belong to two-way ranges"
            : fields is ["10", _, _, _, _, "1", ..] ? "the station marks this return as noise"
            : null;
        try
        {
            Observation observation = fault is null
                ? Range(pass!, fields, origin) with
                {
                    Wavelength = wavelength,
                }
                : throw new FormatException(fault);
            return observation.Fault() is { } wrong
                ? throw new FormatException(wrong)
                : new ObservationItem(observation) { OtherNames = pass!.OtherNames };
        }
        catch (FormatException error)
        {
            return new Rejection(origin, error.Message, text.Trim());
        }
    }

    /// <summary>
    /// The time tag is that of reception (event 0), of the bounce (1) or of firing (2). Its seconds start again at
    /// midnight.
    /// </summary>
    private static Observation Range(Pass pass, string[] fields, Origin origin)
    {
        double second = Fields.Number(fields[1], "the second of the day");
        double flight = Fields.Number(fields[2], "the time of flight");
        int day = pass.Start.ModifiedJulianDay + (second < pass.Start.SecondOfDay - Constants.Day / 2 ? 1 : 0);
        if (
            second is < 0 or > 2 * Constants.Day
            || flight is <= 0 or > 30
            || !TimeScale.Utc.TryRead(new(day, 0), out Epoch midnight)
        )
        {
            throw new FormatException("the second of the day or the time of flight is out of range");
        }

        return new(midnight + (second + flight * (fields[4][0] - '0') / 2), pass.Station, pass.Object)
        {
            Track = pass.Track,
            Range = flight * Constants.SpeedOfLight / 2,
            Origin = origin,
        };
    }

    [GeneratedRegex(@"^[ \t]*h1[ \t]+crd\b", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Beginning();

    [GeneratedRegex(@"1[01] +[0-9]+\.[0-9]+ +0?\.[0-9]{10}")]
    private static partial Regex TimeOfFlight();

    private sealed record Pass(
        string Station,
        string Object,
        ImmutableArray<string> OtherNames,
        string Track,
        CalendarTime Start,
        string? Fault
    );
}
