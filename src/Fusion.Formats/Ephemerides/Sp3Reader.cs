using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// Precise orbits in SP3, versions a to d. An object goes by the file's label for it, such as G01 or L52. Numbers are
/// parted by blanks and signs, not by column, since some producers print a seventh decimal.
/// </summary>
internal sealed partial class Sp3Reader
{
    /// <summary>BeiDou time is so many seconds behind GPS time.</summary>
    private const double BeiDouLag = 14;

    private readonly OrderedDictionary<string, List<EphemerisPoint>> _objects = [];
    private string _frame = "ITRF";
    private string? _timeSystem;
    private Epoch? _epoch;
    private int _epochsPromised;
    private int _epochsRead;
    private bool _ended;

    public static bool Recognises(string head) => FirstLine().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        var reader = new Sp3Reader();
        using (var audit = new LineAudit(file) { HashComments = false })
        {
            foreach (var (origin, text) in audit.Lines())
            {
                if (reader.Take(origin, text.TrimStart(), audit) is { } rejection)
                {
                    yield return rejection;
                }
            }
        }

        if (!reader._ended)
        {
            file.Notify("the file does not end in EOF, so it may have been cut short");
        }
        else if (reader._epochsRead != reader._epochsPromised)
        {
            file.Notify(
                $"the header promises {reader._epochsPromised:N0} epochs, and the file has {reader._epochsRead:N0}"
            );
        }

        foreach (var (label, points) in reader._objects)
        {
            foreach (InputItem item in PositionEphemeris.Orbits(new(label), points, reader._frame, earth, file))
            {
                yield return item;
            }
        }
    }

    private static Vector3d Vector(Match record)
    {
        double[] x = [.. record.Groups["x"].Captures.Select(number => Fields.Number(number.ValueSpan, "a coordinate"))];
        return new(x[0], x[1], x[2]);
    }

    /// <summary>Version a has only GPS satellites, and gives their numbers alone.</summary>
    private static string Label(Match record)
    {
        string system = record.Groups["system"].Value;
        return (system.Length > 0 ? system : "G") + record.Groups["number"].Value.PadLeft(2, '0');
    }

    [GeneratedRegex(
        @"^[ \t]*#[a-d ]?[PV ]?[0-9]{4}( +[0-9]{1,2}){4} +[0-9]{1,2}\.[0-9]+ +(?<epochs>[0-9]{1,7})(?<rest> .*)?$",
        RegexOptions.Multiline
    )]
    private static partial Regex FirstLine();

    [GeneratedRegex(@"^\* *(?<part>[0-9]{4})( +(?<part>[0-9]{1,2})){4} +(?<second>[0-9]{1,2}\.[0-9]*)$")]
    private static partial Regex EpochLine();

    /// <summary>Three coordinates, and then perhaps the clock, the sigmas' exponents and the flags.</summary>
    [GeneratedRegex(
        @"^[PV] *(?<system>[A-Z])? *(?<number>[0-9]{1,2})(( +|(?=-))(?<x>-?[0-9]*\.[0-9]{4,})){3}"
            + @"(( +|(?=-))-?[0-9]*\.[0-9]*)?(?<flags>( [ 0-9]*)?[ EPM]*)$"
    )]
    private static partial Regex Record();

    private Rejection? Take(Origin origin, string line, LineAudit audit)
    {
        try
        {
            switch (line)
            {
                case ['#', not '#', ..] when FirstLine().Match(line) is { Success: true } header:
                    Begin(header);
                    break;
                case ['%', 'c', ..]:
                    _timeSystem ??= TimeSystemOf(line, origin, audit.Remarks);
                    break;
                case ['#', '#', ..] or ['+', ..] or ['%', ..] or ['/', '*', ..] when _epoch is null:
                    // The rest of the header repeats what the records show, or tells how they were made.
                    break;
                case ['*', ..]:
                    // No position may go to the epoch before, if this one cannot be read.
                    _epoch = null;
                    _epochsRead++;
                    _epoch = ReadEpoch(line);
                    break;
                case ['P' or 'V', ..]:
                    TakeRecord(origin, line, audit.Remarks);
                    break;
                case ['E', 'P' or 'V', ' ', ..]:
                    audit.Remarks.Add(origin, "EP and EV records, of sigmas and correlations, are not used");
                    break;
                case "EOF":
                    _ended = true;
                    break;
                default:
                    return null;
            }

            audit.Use(whole: line == "EOF");
            return null;
        }
        catch (FormatException error)
        {
            audit.Use();
            return new(origin, error.Message, line) { IsObservation = false };
        }
    }

    /// <summary>
    /// Files may be joined end to end. The frame is one of the ITRF's, unless it is named as inertial.
    /// </summary>
    private void Begin(Match header)
    {
        string[] words = Fields.Words(header.Groups["rest"].Value);
        _frame =
            words.Any(word => word is "GCRF" or "ICRF") ? "GCRF"
            : words.Any(word => word is "J2000" or "EME00" or "EME2K") ? "EME2000"
            : "ITRF";
        _epochsPromised += Fields.Integer(header.Groups["epochs"].ValueSpan, "the number of epochs");
        _timeSystem = null;
        _epoch = null;
        _ended = false;
    }

    /// <summary>Versions a and b leave the field as ccc, and are in GPS time.</summary>
    private static string TimeSystemOf(string line, Origin origin, Remarks remarks)
    {
        string system = Fields.Words(line).ElementAtOrDefault(3) ?? "";
        if (system == "GLO")
        {
            remarks.Add(
                origin,
                "the time system GLO is taken as UTC, not as the Moscow time that GLONASS itself keeps"
            );
        }

        return system switch
        {
            "ccc" or "GPS" or "GAL" or "QZS" or "IRN" => "GPS",
            "UTC" or "GLO" => "UTC",
            "TAI" or "BDT" => system,
            _ => throw new InputException(
                origin,
                $"the time system \"{system}\" is not GPS, GLO, GAL, BDT, QZS, IRN, TAI or UTC"
            ),
        };
    }

    private Epoch ReadEpoch(string line)
    {
        Match fields = EpochLine().Match(line);
        if (!fields.Success)
        {
            throw new FormatException("an epoch is *, a year, a month, a day, an hour, a minute and a second");
        }

        // Some producers write a 60th second or minute, or a 24th hour, and do not carry it.
        int[] t = [.. fields.Groups["part"].Captures.Select(part => Fields.Integer(part.ValueSpan, "the epoch"))];
        double second = Fields.Number(fields.Groups["second"].ValueSpan, "the second");
        if (t[3] > 24 || t[4] > 60 || second > 61)
        {
            throw new FormatException("the epoch's hour, minute or second is out of range");
        }

        TimeScale scale = _timeSystem switch
        {
            "UTC" => TimeScale.Utc,
            "TAI" => TimeScale.Tai,
            null => throw new FormatException("no %c line before this epoch gives the time system"),
            _ => TimeScale.Gps,
        };
        Epoch midnight = Fields.Time($"{t[0]}-{t[1]:00}-{t[2]:00}", "the epoch", scale);
        return midnight + (3600 * t[3] + 60 * t[4] + second + (_timeSystem == "BDT" ? BeiDouLag : 0));
    }

    private void TakeRecord(Origin origin, string line, Remarks remarks)
    {
        Match record = Record().Match(line);
        if (!record.Success)
        {
            throw new FormatException("a record is P or V, a satellite, three coordinates and a clock");
        }

        Epoch epoch = _epoch ?? throw new FormatException("no epoch that could be read comes before this record");
        Vector3d vector = Vector(record);
        if (vector == Vector3d.Zero)
        {
            remarks.Add(origin, "a position or velocity of zeros is a missing one, and is not used");
            return;
        }

        string label = Label(record);
        _objects.TryAdd(label, []);
        List<EphemerisPoint> points = _objects[label];
        if (line[0] == 'P')
        {
            points.Add(new(epoch, 1000 * vector, origin, line));
        }
        else if (points is [.., { Velocity: null } last] && last.Time == epoch)
        {
            // In decimetres a second.
            last.Velocity = vector / 10;
        }
        else
        {
            throw new FormatException("this velocity follows no position of its satellite and epoch");
        }

        if (record.Groups["flags"].Value.Contains('M'))
        {
            remarks.Add(origin, "the producer marks a manoeuvre since the epoch before");
        }
    }
}
