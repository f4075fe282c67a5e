namespace Fusion.Formats;

/// <summary>What a TDM segment's metadata says of its data lines.</summary>
internal sealed class TdmSegment
{
    private readonly Dictionary<string, KvnLine> _metadata;
    private readonly TimeScale _scale;
    private readonly string _station, _transmitter, _object;
    private readonly double _rangeUnit;
    private readonly Rotation _toGcrf = Rotation.Identity;

    public TdmSegment(Dictionary<string, KvnLine> metadata, Origin start)
    {
        _metadata = new(metadata);
        _scale = Kvn.TimeSystem(Need("TIME_SYSTEM"));
        KvnLine pathLine = Need("PATH");
        string[] path = [.. pathLine.Value.Split(',', StringSplitOptions.TrimEntries).Select(index => Need($"PARTICIPANT_{index}").Value)];
        (_transmitter, _object, _station) = path switch
        {
            [var target, var receiver] => ("", target, receiver),
            [var sender, var target, var receiver] => (sender == receiver ? "" : sender, target, receiver),
            _ => throw new InputException(pathLine.Origin, $"PATH = {pathLine.Value} is not one or two legs"),
        };
        _rangeUnit = Value("RANGE_UNITS", "KM") switch
        {
            "KM" => 1000,
            "S" => path.Length == 3 && _transmitter.Length == 0 ? Constants.SpeedOfLight / 2 : Constants.SpeedOfLight,
            _ => throw new InputException(_metadata["RANGE_UNITS"].Origin, $"RANGE_UNITS = {_metadata["RANGE_UNITS"].Value} needs facts about the radio link; give ranges in km or s"),
        };
        if (Value("ANGLE_TYPE") == "RADEC")
        {
            _toGcrf = Value("REFERENCE_FRAME", "ICRF") switch
            {
                "ICRF" or "GCRF" => Rotation.Identity,
                "EME2000" or "J2000" => Eme2000.Axes(default, Earth.Nominal).Inverse(),
                var frame => throw new InputException(_metadata["REFERENCE_FRAME"].Origin, $"the frame {frame} is unknown; use ICRF, GCRF or EME2000"),
            };
        }

        KvnLine Need(string key) => _metadata.TryGetValue(key, out KvnLine line) ? line : throw new InputException(start, $"the segment's metadata has no {key}");
    }

    public static string TimeTag(KvnLine line) => line.Value.Split([' ', '\t'], 2)[0];

    /// <summary>The observation that some data lines of one time make.</summary>
    public InputItem Read(IReadOnlyList<KvnLine> lines)
    {
        try
        {
            var observation = new Observation(Fields.Time(TimeTag(lines[0]), "the time tag", _scale), _station, _object)
            {
                Transmitter = _transmitter,
                Track = _metadata.GetValueOrDefault("TRACK_ID").Value ?? "",
                RangeModulus = Setting("RANGE_MODULUS") * _rangeUnit,
                Origin = lines[0].Origin,
            };
            observation = InGcrf(AtReception(lines.Aggregate(observation, Add)));
            return observation.Fault() is { } fault ? throw new FormatException(fault) : new ObservationItem(observation);
        }
        catch (FormatException error)
        {
            return new Rejection(lines[0].Origin, error.Message, string.Join(" | ", lines.Select(line => line.Text)));
        }
    }

    private Observation Add(Observation observation, KvnLine line)
    {
        (Quantity Quantity, double Unit, string Correction)? meaning = (line.Key, Value("ANGLE_TYPE")) switch
        {
            ("RANGE", _) => (Quantity.Range, _rangeUnit, "RANGE"),
            ("DOPPLER_INSTANTANEOUS", _) => (Quantity.RangeRate, 1000, "DOPPLER"),
            ("ANGLE_1", "AZEL") => (Quantity.Azimuth, Constants.Degree, "ANGLE_1"),
            ("ANGLE_2", "AZEL") => (Quantity.Elevation, Constants.Degree, "ANGLE_2"),
            ("ANGLE_1", "RADEC") => (Quantity.RightAscension, Constants.Degree, "ANGLE_1"),
            ("ANGLE_2", "RADEC") => (Quantity.Declination, Constants.Degree, "ANGLE_2"),
            ("ANGLE_1" or "ANGLE_2", var type) => throw new FormatException($"ANGLE_TYPE = {type} cannot be used, only AZEL and RADEC"),
            ("MAG", _) => (Quantity.Magnitude, 1, "MAG"),
            _ => null,
        };
        if (meaning is not var (quantity, unit, correction))
        {
            return observation;
        }

        double value = Fields.Number(line.Value.AsSpan(TimeTag(line).Length), line.Key);
        return observation.With(quantity, (value + (Value("CORRECTIONS_APPLIED") == "YES" ? 0 : Setting($"CORRECTION_{correction}"))) * unit);
    }

    private Observation AtReception(Observation observation) => Value("TIMETAG_REF") != "TRANSMIT" ? observation
        : observation.Range is { } range ? observation with { Time = observation.Time + range * (_transmitter.Length == 0 ? 2 : 1) / Constants.SpeedOfLight }
        : throw new FormatException("the time tag is that of transmission, and there is no range to give the time of reception");

    private Observation InGcrf(Observation observation) => _toGcrf != Rotation.Identity && observation is { RightAscension: { } ascension, Declination: { } declination }
        && Math.Abs(declination) <= Math.PI / 2 && _toGcrf * Vector3d.FromSpherical(ascension, declination) is var direction
            ? observation with { RightAscension = Angles.Positive(Math.Atan2(direction.Y, direction.X)), Declination = Math.Asin(direction.Z) }
            : observation;

    private string Value(string key, string otherwise = "") => _metadata.TryGetValue(key, out KvnLine line) ? line.Value.ToUpperInvariant() : otherwise;

    private double Setting(string key) => _metadata.TryGetValue(key, out KvnLine line) ? Fields.Essential(line.Origin, () => Fields.Number(line.Value, key)) : 0;
}
