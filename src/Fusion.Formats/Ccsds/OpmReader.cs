namespace Fusion.Formats;

/// <summary>The CCSDS Orbit Parameter Message (502.0-B-3). A file may hold several, one after another.</summary>
internal static class OpmReader
{
    public static IEnumerable<InputItem> Read(InputFile file, Earth earth) =>
        Kvn.Messages(file, "CCSDS_OPM_VERS")
            .SelectMany(message => Items(message.Origin, message.Keywords, earth, file));

    private static InputItem[] Items(Origin origin, Dictionary<string, KvnLine> keywords, Earth earth, InputFile file)
    {
        var metadata = new OrbitMetadata(keywords, origin, earth, file);
        Notice[] manoeuvres = keywords.TryGetValue("MAN_EPOCH_IGNITION", out KvnLine burn)
            ? [new(burn.Origin, "planned manoeuvres are not applied")]
            : [];
        try
        {
            Epoch epoch = metadata.Clock.Read(Text("EPOCH"), "EPOCH");
            Prior prior = OrbitMetadata.Checked(
                metadata.ToPrior(
                    epoch,
                    [.. Kvn.Axes.Select((axis, i) => Required(axis, i < 3 ? "km" : "km/s"))],
                    origin
                ) with
                {
                    Ballistic = PerMass("DRAG"),
                    BallisticSigma = Number("USER_DEFINED_BALLISTIC_SIGMA", ""),
                    Srp = PerMass("SOLAR_RAD"),
                    SrpSigma = Number("USER_DEFINED_SRP_SIGMA", ""),
                    Class = Kvn.Name(keywords.GetValueOrDefault("USER_DEFINED_CLASS")),
                }
            );
            Prior full = Kvn.Covariance.Any(entry => keywords.ContainsKey(entry.Key))
                ? metadata.WithCovariance(
                    prior,
                    [.. Kvn.Covariance.Select(entry => Required(entry.Key, entry.Unit))],
                    Text("COV_REF_FRAME")
                )
                : prior;
            return [.. manoeuvres, new PriorItem(full)];
        }
        catch (FormatException error)
        {
            return
            [
                new Rejection(origin, error.Message, $"{Text("OBJECT_ID")} {Text("EPOCH")}".Trim())
                {
                    IsObservation = false,
                },
            ];
        }

        string Text(string key) => keywords.GetValueOrDefault(key).Value ?? "";

        double? Number(string key, string unit) =>
            Text(key) is { Length: > 0 } text ? Kvn.Measure(text, key, unit) : null;

        double Required(string key, string unit) => Number(key, unit) ?? throw new FormatException($"{key} is missing");

        // A coefficient of zero turns the force off, with or without an area and a mass.
        double? PerMass(string force)
        {
            double? coefficient = Number($"{force}_COEFF", "");
            double? area = Number($"{force}_AREA", "m**2");
            double? mass = Number("MASS", "kg");
            double? perMass =
                coefficient is 0 ? 0
                : mass > 0 ? coefficient * area / mass
                : null;
            if (perMass is null && (coefficient ?? area) > 0)
            {
                file.Notify(origin, $"{force}_COEFF, {force}_AREA and MASS are used only if all three are given");
            }

            return perMass;
        }
    }
}
