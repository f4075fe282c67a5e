namespace Fusion.Formats;

/// <summary>The keywords of one CCSDS orbit mean-elements message, in whichever notation it came.</summary>
/// <param name="Value">A keyword's text, or empty.</param>
internal readonly record struct OmmMessage(Origin Origin, Func<string, string> Value)
{
    /// <summary>Its row, if it came in a table, where numbers have more spellings.</summary>
    public CsvRow? Row { get; init; }

    /// <param name="file">Takes the notices.</param>
    public InputItem ToItem(Earth earth, InputFile file)
    {
        string name = Value("OBJECT_NAME");
        string designator = FillerNames.IsWord(Value("OBJECT_ID")) ? "" : Value("OBJECT_ID");
        string number = Value("NORAD_CAT_ID");
        try
        {
            Expect("CENTER_NAME", "EARTH");
            Expect("MEAN_ELEMENT_THEORY", "SGP4", "SGP/SGP4", "SDP4", "TLE");
            Expect("EPHEMERIS_TYPE", "0", "2", "SGP4");
            Expect("REF_FRAME", "TEME", "TEMEOFDATE");
            TimeSystem clock = TimeSystem.Of(Value("TIME_SYSTEM") is { Length: > 0 } system ? system : "UTC", earth);
            Epoch epoch =
                clock.Scale == TimeScale.Utc
                    ? Fields.Time(Value("EPOCH"), "EPOCH")
                    : clock.Read(Value("EPOCH"), "EPOCH");
            var elements = new ElementSet(
                epoch,
                Number("MEAN_MOTION", "rev/day") * Math.Tau / Constants.Day,
                Number("ECCENTRICITY", ""),
                Angle("INCLINATION"),
                Angle("RA_OF_ASC_NODE"),
                Angle("ARG_OF_PERICENTER"),
                Angle("MEAN_ANOMALY"),
                Value("BSTAR").Length > 0 ? Number("BSTAR", "") : 0
            );
            string id =
                number.Length > 0
                    ? CatalogNumber.Plain(number)
                        ?? throw new FormatException($"NORAD_CAT_ID is \"{number}\", which is no catalogue number")
                : designator.Length > 0 ? designator
                : name;
            return WithCovariance(ElementSetItem.Of(id, name, designator, elements, Origin, earth), earth, file);
        }
        catch (FormatException error)
        {
            return new Rejection(Origin, error.Message, $"{number} {name} {Value("EPOCH")}".Trim())
            {
                IsObservation = false,
            };
        }
    }

    /// <summary>
    /// The message's own covariance takes the place of the one that element sets are assumed to have.
    /// </summary>
    private ElementSetItem WithCovariance(ElementSetItem item, Earth earth, InputFile file)
    {
        if (Value("CX_X").Length + Value("CZ_DOT_Z_DOT").Length == 0)
        {
            return item;
        }

        OmmMessage message = this;
        double[] triangle =
        [
            .. Kvn.Covariance.Select(entry => Kvn.Measure(message.Value(entry.Key), entry.Key, entry.Unit)),
        ];
        string frame = Value("COV_REF_FRAME") is { Length: > 0 } named ? named : "TEME";
        NamedFrame axes = NamedFrame.OfCovariance(frame, item.Prior.State!.Value, earth, frozen: null);
        return item with { Prior = OrbitMetadata.WithCovariance(item.Prior, triangle, axes, file) };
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

    /// <param name="unit">The standard's, which may follow in square brackets; empty for any.</param>
    private double Number(string key, string unit) =>
        Row?.Number(key.ToLowerInvariant())
        ?? (
            Value(key) is { Length: > 0 } text
                ? Kvn.Measure(text, key, unit)
                : throw new FormatException($"{key} is missing")
        );

    private double Angle(string key) => Number(key, "deg") * Constants.Degree;
}
