namespace Fusion.Formats;

/// <summary>What a TDM segment's metadata says of its data lines.</summary>
internal sealed class TdmSegment
{
    /// <summary>Over more seconds than this, it matters which instant of the interval the time tag is.</summary>
    private const double LongestUnreferenced = 2;

    /// <summary>Producers write a huge modulus for none. This one is beyond any range, in metres.</summary>
    private const double EndlessModulus = 4e9;

    /// <summary>Few ranges are longer than this, in metres.</summary>
    private const double BeyondGeostationary = 5e7;

    private readonly Dictionary<string, KvnLine> _metadata;
    private readonly Earth _earth;
    private readonly TdmCarriers _carriers;
    private readonly Remarks _remarks;
    private readonly TimeSystem _clock;
    private readonly string _station = "";
    private readonly string _transmitter = "";
    private readonly string _object = "";
    private readonly string _sender = "";
    private readonly string _receiverIndex = "";
    private readonly bool _oneWay;
    private readonly string _track;
    private readonly string? _pathFault;
    private readonly double _rangeUnit;
    private readonly double _legs;
    private readonly double _toMiddle;
    private readonly double _transponderDelay;
    private readonly double _tagShift;
    private readonly bool _stationsDelayed;

    public TdmSegment(
        Dictionary<string, KvnLine> metadata,
        Origin start,
        Earth earth,
        TdmCarriers carriers,
        Remarks remarks
    )
    {
        _metadata = new(metadata);
        _earth = earth;
        _carriers = carriers;
        _remarks = remarks;
        _clock = TimeSystem.Of(Need("TIME_SYSTEM"), earth);
        string[] indices = Value("PATH")
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        string[] path = [.. indices.Select(index => Kvn.Name(Need($"PARTICIPANT_{index}")))];
        _pathFault =
            Value("MODE", "SEQUENTIAL") != "SEQUENTIAL" ? $"MODE = {Value("MODE")} cannot be used, only SEQUENTIAL"
            : path.Length == 0 ? "the segment has no PATH to tell the station from the object"
            : path.Length is not (2 or 3) ? $"PATH = {Value("PATH")} is not one or two legs"
            : null;
        if (_pathFault is null)
        {
            _transmitter = path.Length == 3 && path[0] != path[2] ? path[0] : "";
            bool isFiller = FillerNames.IsWord(Need($"PARTICIPANT_{indices[^2]}").Value);
            _object = isFiller ? "" : path[^2];
            _sender = path[0];
            _receiverIndex = indices[^1];
            _oneWay = path.Length == 2;
            _station = path[^1];
            _transponderDelay =
                path.Length == 3 ? Setting($"RECEIVE_DELAY_{indices[1]}") + Setting($"TRANSMIT_DELAY_{indices[1]}") : 0;
            _tagShift =
                Value("TIMETAG_REF") == "TRANSMIT"
                    ? Setting($"TRANSMIT_DELAY_{indices[0]}") + _transponderDelay
                    : -Setting($"RECEIVE_DELAY_{indices[^1]}");
            _stationsDelayed = Setting($"TRANSMIT_DELAY_{indices[0]}") + Setting($"RECEIVE_DELAY_{indices[^1]}") != 0;
        }

        _track = Kvn.Name(_metadata.GetValueOrDefault("TRACK_ID"));
        _legs = path.Length == 3 && _transmitter.Length == 0 ? 2 : 1;
        _rangeUnit = Value("RANGE_UNITS", "KM") switch
        {
            "KM" => 1000,
            "S" => Constants.SpeedOfLight / _legs,
            _ => 0,
        };
        _toMiddle =
            Setting("INTEGRATION_INTERVAL")
            * Value("INTEGRATION_REF") switch
            {
                "START" => 0.5,
                "END" => -0.5,
                _ => 0,
            };

        foreach (string remark in Remarks())
        {
            remarks.Add(start, remark);
        }

        KvnLine Need(string key) =>
            _metadata.TryGetValue(key, out KvnLine line)
                ? line
                : throw new InputException(start, $"the segment's metadata has no {key}");
    }

    public static bool IsMeasurement(string key) =>
        key is "RANGE" or "ANGLE_1" or "ANGLE_2" or "MAG" || IsRangeRate(key);

    /// <summary>Whether two lines give the same quantity, and so cannot be of one observation.</summary>
    public static bool Clash(KvnLine a, KvnLine b) => a.Key == b.Key || (IsRangeRate(a.Key) && IsRangeRate(b.Key));

    /// <summary>Takes in a line of TRANSMIT_FREQ_n or TRANSMIT_FREQ_RATE_n.</summary>
    /// <exception cref="InputException">It is damaged, which would put every later frequency wrong.</exception>
    public void TakeCarrier(KvnLine line)
    {
        bool isRate = line.Key.Contains("RATE", StringComparison.Ordinal);
        Epoch time = Fields.Essential(line.Origin, () => _clock.Read(TimeTag(line), "the time tag"));
        double value = Fields.Essential(line.Origin, () => Measured(line));
        string participant = Kvn.Name(_metadata.GetValueOrDefault($"PARTICIPANT_{line.Key[^1]}"));
        _carriers.Add(
            participant,
            isRate,
            time,
            isRate ? value : value + Correction("CORRECTION_TRANSMIT"),
            line.Origin
        );
        if (isRate && value != 0)
        {
            _remarks.Add(
                line.Origin,
                "a ramped frequency is taken at the time of reception, not one light time before"
            );
        }
    }

    /// <summary>What the metadata says that the observations do not carry.</summary>
    private IEnumerable<string> Remarks()
    {
        if (_stationsDelayed)
        {
            yield return "the stations' TRANSMIT_DELAY and RECEIVE_DELAY move the time tags only; "
                + "if the ranges still hold them, give that as the station's range bias";
        }

        if (
            Value("CORRECTIONS_APPLIED") != "YES"
            && (Setting("CORRECTION_ABERRATION_YEARLY"), Setting("CORRECTION_ABERRATION_DIURNAL")) != (0, 0)
        )
        {
            yield return "CORRECTION_ABERRATION is not applied; for angles that lack the annual aberration, "
                + "set stellar_aberration in the stations table";
        }

        if (
            Value("TIMETAG_REF") == "TRANSMIT"
            && Setting("RANGE_MODULUS") * _rangeUnit is > 0 and < BeyondGeostationary
        )
        {
            yield return "the time of reception is found from the range as written, so it is early by the flight "
                + "time of any whole RANGE_MODULUS that the range lacks";
        }

        if (Value("DATA_QUALITY") == "DEGRADED")
        {
            yield return "the producer marks this segment as DEGRADED; it is used like the rest";
        }
    }

    /// <summary>Why this segment's lines of one keyword cannot be used, or null.</summary>
    public string? Refusal(string key) =>
        _pathFault
        ?? key switch
        {
            _ when Value("TIMETAG_REF", "RECEIVE") is not ("RECEIVE" or "TRANSMIT") =>
                $"TIMETAG_REF = {Value("TIMETAG_REF")} is neither RECEIVE nor TRANSMIT",
            "RANGE" when _rangeUnit == 0 =>
                $"RANGE_UNITS = {Value("RANGE_UNITS")} needs facts about the radio link; give ranges in km or s",
            "ANGLE_1" or "ANGLE_2" when Value("ANGLE_TYPE") is not ("AZEL" or "RADEC" or "XEYN" or "XSYE") =>
                $"ANGLE_TYPE = {Value("ANGLE_TYPE", "nothing")} cannot be used, only AZEL, RADEC, XEYN and XSYE",
            "DOPPLER_INTEGRATED" when Setting("INTEGRATION_INTERVAL") <= 0 =>
                "DOPPLER_INTEGRATED needs an INTEGRATION_INTERVAL",
            _ when IsIntegrated(key)
                    && Setting("INTEGRATION_INTERVAL") > LongestUnreferenced
                    && Value("INTEGRATION_REF") is not ("START" or "MIDDLE" or "END") =>
                $"an INTEGRATION_INTERVAL over {LongestUnreferenced} s needs "
                    + "an INTEGRATION_REF of START, MIDDLE or END",
            _ when IsFrequency(key) && key != "RECEIVE_FREQ" && key != $"RECEIVE_FREQ_{_receiverIndex}" =>
                $"{key} is not of the participant at which PATH = {Value("PATH")} ends",
            _ => null,
        };

    /// <summary>
    /// Equal for the lines of one observation. An integrated Doppler belongs to the middle of its interval, which may
    /// not be its time tag.
    /// </summary>
    public string Slot(KvnLine line) => Shift(line) == 0 ? TimeTag(line) : $"{TimeTag(line)} integrated";

    /// <summary>The observation that the data lines of one <see cref="Slot"/> make.</summary>
    public InputItem Read(IReadOnlyList<KvnLine> lines)
    {
        try
        {
            Epoch time = _clock.Read(TimeTag(lines[0]), "the time tag") + (Shift(lines[0]) + _tagShift);
            double modulus = Setting("RANGE_MODULUS") * _rangeUnit;
            var observation = new Observation(time, _station, _object)
            {
                Transmitter = _transmitter,
                Track = _track,
                RangeModulus = modulus >= EndlessModulus ? 0 : modulus,
                Origin = lines[0].Origin,
            };
            observation = FromMount(WithoutTransponder(lines.Aggregate(observation, Add)));
            observation = observation.Fault() is { } fault
                ? throw new FormatException(fault)
                : InGcrf(AtReception(observation));
            if (lines.FirstOrDefault(line => IsFrequency(line.Key)) is { Key: not null } line)
            {
                double received = Measured(line) + Setting("FREQ_OFFSET") + Correction("CORRECTION_RECEIVE");
                return new FrequencyItem(observation with { RestFrequency = RestFrequency(time) }, received, line.Text);
            }

            return new ObservationItem(observation);
        }
        catch (FormatException error)
        {
            return new Rejection(lines[0].Origin, error.Message, string.Join(" | ", lines.Select(line => line.Text)));
        }
    }

    private static string TimeTag(KvnLine line) =>
        line.Value.AsSpan().IndexOfAny(' ', '\t') is >= 0 and var end ? line.Value[..end] : line.Value;

    private static bool IsFrequency(string key) =>
        key.StartsWith("RECEIVE_FREQ", StringComparison.Ordinal) && Keywords.Tdm.Contains(key);

    private static bool IsIntegrated(string key) => key == "DOPPLER_INTEGRATED" || IsFrequency(key);

    private static bool IsRangeRate(string key) => key == "DOPPLER_INSTANTANEOUS" || IsIntegrated(key);

    private static double Measured(KvnLine line) => Fields.Number(line.Value.AsSpan(TimeTag(line).Length), line.Key);

    private double Shift(KvnLine line) => IsIntegrated(line.Key) ? _toMiddle : 0;

    private double Correction(string key) => Value("CORRECTIONS_APPLIED") == "YES" ? 0 : Setting(key);

    /// <summary>What was sent, times the transponder's ratio. Zero if the file does not say.</summary>
    private double RestFrequency(Epoch time)
    {
        double numerator = Setting("TURNAROUND_NUMERATOR");
        double denominator = Setting("TURNAROUND_DENOMINATOR");
        double turnaround = !_oneWay && numerator > 0 && denominator > 0 ? numerator / denominator : 1;
        return _carriers.Frequency(_sender, time) * turnaround ?? 0;
    }

    private Observation Add(Observation observation, KvnLine line)
    {
        bool local = Value("ANGLE_TYPE") != "RADEC";
        (Quantity quantity, double unit, string correction) = line.Key switch
        {
            "RANGE" => (Quantity.Range, _rangeUnit, "CORRECTION_RANGE"),
            "ANGLE_1" => (local ? Quantity.Azimuth : Quantity.RightAscension, Constants.Degree, "CORRECTION_ANGLE_1"),
            "ANGLE_2" => (local ? Quantity.Elevation : Quantity.Declination, Constants.Degree, "CORRECTION_ANGLE_2"),
            "MAG" => (Quantity.Magnitude, 1, "CORRECTION_MAG"),
            _ => (Quantity.RangeRate, 1000, "CORRECTION_DOPPLER"),
        };
        // A frequency becomes a range rate later, once its rest frequency is settled.
        double value = IsFrequency(line.Key) ? 0 : (Measured(line) + Correction(correction)) * unit;
        return quantity switch
        {
            Quantity.RangeRate => observation with
            {
                RangeRate = value,
                OneWay = _oneWay,
                IntegrationInterval = IsIntegrated(line.Key) ? Setting("INTEGRATION_INTERVAL") : 0,
            },
            Quantity.Magnitude => observation with { Magnitude = Spellings.UnlessFiller(value) },
            _ => observation.With(quantity, value),
        };
    }

    /// <summary>A range with a modulus may fall to zero or below, and is as good one modulus on.</summary>
    private Observation WithoutTransponder(Observation observation) =>
        observation.Range - _transponderDelay * Constants.SpeedOfLight / _legs is not { } range
            ? observation
            : observation with
            {
                Range = range <= 0 ? range + observation.RangeModulus : range,
            };

    /// <summary>
    /// An X/Y mount's angles, as azimuth and elevation. X tilts from the zenith toward the east or the south, and Y out
    /// of that plane toward the north or the east.
    /// </summary>
    private Observation FromMount(Observation observation)
    {
        if ((observation.Azimuth ?? observation.Elevation) is null || Value("ANGLE_TYPE") == "AZEL")
        {
            return observation;
        }

        var (up, alongX, alongY) = observation
            is { Azimuth: { } x and >= -Math.Tau and <= Math.Tau, Elevation: { } y and >= -Math.Tau and <= Math.Tau }
            ? Vector3d.FromSpherical(x, y)
            : throw new FormatException("X/Y angles give a direction only as a pair, each within 360 degrees");
        var (east, north) = Value("ANGLE_TYPE") == "XEYN" ? (alongX, alongY) : (alongY, -alongX);
        return observation with
        {
            Azimuth = Angles.Positive(Math.Atan2(east, north)),
            Elevation = Math.Atan2(up, double.Hypot(east, north)),
        };
    }

    private Observation AtReception(Observation observation)
    {
        if (Value("TIMETAG_REF") != "TRANSMIT")
        {
            return observation;
        }

        if (observation.Range is { } range)
        {
            return observation with { Time = observation.Time + range * _legs / Constants.SpeedOfLight };
        }

        throw new FormatException(
            "the time tag is that of transmission, and there is no range to give the time of reception"
        );
    }

    private Observation InGcrf(Observation observation)
    {
        string frame = Value("REFERENCE_FRAME", "ICRF");
        if ((observation.RightAscension ?? observation.Declination) is null)
        {
            return observation;
        }

        if (
            observation.RightAscension + observation.Declination is null
            && frame is not ("ICRF" or "GCRF" or "EME2000" or "J2000")
        )
        {
            throw new FormatException($"one angle alone cannot be turned from {frame}");
        }

        return NamedFrame.Of(frame, observation.Time, _earth).AnglesToGcrf(observation);
    }

    private string Value(string key, string otherwise = "") =>
        _metadata.TryGetValue(key, out KvnLine line) ? line.Value.ToUpperInvariant() : otherwise;

    private double Setting(string key) => _metadata.TryGetValue(key, out KvnLine line) ? Number(line) : 0;

    private static double Number(KvnLine line) =>
        Fields.Essential(line.Origin, () => Kvn.Measure(line.Value, line.Key, ""));
}
