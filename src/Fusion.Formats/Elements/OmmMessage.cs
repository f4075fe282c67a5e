namespace Fusion.Formats;

/// <summary>The keywords of one CCSDS orbit mean-elements message, in whichever notation it came.</summary>
/// <param name="Value">A keyword's text, or empty.</param>
internal readonly record struct OmmMessage(Origin Origin, Func<string, string> Value)
{
    /// <summary>Its row, if it came in a table, where numbers have more spellings.</summary>
    public CsvRow? Row { get; init; }

    public InputItem ToItem(Earth earth)
    {
        string name = Value("OBJECT_NAME");
        string designator = Value("OBJECT_ID") == "UNKNOWN" ? "" : Value("OBJECT_ID");
        string number = Value("NORAD_CAT_ID");
        try
        {
            Expect("CENTER_NAME", "EARTH");
            Expect("MEAN_ELEMENT_THEORY", "SGP4", "SGP/SGP4", "SDP4", "TLE");
            Expect("EPHEMERIS_TYPE", "0", "2", "3", "SGP4");
            Expect("REF_FRAME", "TEME", "TEMEOFDATE");
            TimeSystem clock = TimeSystem.Of(Value("TIME_SYSTEM") is { Length: > 0 } system ? system : "UTC", earth);
            Epoch epoch =
                clock.Scale == TimeScale.Utc
                    ? Fields.Time(Value("EPOCH"), "EPOCH")
                    : clock.Read(Value("EPOCH"), "EPOCH");
            var elements = new ElementSet(
                epoch,
                Number("MEAN_MOTION") * Math.Tau / Constants.Day,
                Number("ECCENTRICITY"),
                Angle("INCLINATION"),
                Angle("RA_OF_ASC_NODE"),
                Angle("ARG_OF_PERICENTER"),
                Angle("MEAN_ANOMALY"),
                Value("BSTAR").Length > 0 ? Number("BSTAR") : 0
            );
            string id =
                number.Length > 0
                    ? CatalogNumber.Plain(number)
                        ?? throw new FormatException($"NORAD_CAT_ID is \"{number}\", which is no catalogue number")
                : designator.Length > 0 ? designator
                : name;
            return ElementSetItem.Of(id, name, designator, elements, Origin, earth);
        }
        catch (FormatException error)
        {
            return new Rejection(Origin, error.Message, $"{number} {name} {Value("EPOCH")}".Trim())
            {
                IsObservation = false,
            };
        }
    }

    /// <summary>Catalogues in CSV and JSON leave out the keywords that are the same for every element set.</summary>
    private void Expect(string key, params string[] allowed)
    {
        if (
            Value(key) is { Length: > 0 } value
            && !allowed.Contains(CatalogNumber.Plain(value) ?? value, StringComparer.OrdinalIgnoreCase)
        )
        {
            throw new FormatException($"{key} is {value}, but only {string.Join(" or ", allowed)} can be read");
        }
    }

    /// <summary>Units in square brackets may follow, and are fixed by the standard.</summary>
    private double Number(string key) =>
        Row?.Number(key.ToLowerInvariant())
        ?? (
            Value(key) is { Length: > 0 } text
                ? Fields.Number(text.Split('[')[0], key)
                : throw new FormatException($"{key} is missing")
        );

    private double Angle(string key) => Number(key) * Constants.Degree;
}
