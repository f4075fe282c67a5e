using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// The ILRS Consolidated Prediction Format, versions 1 and 2: the positions of a target in orbit about the Earth, in
/// metres and UTC.
/// </summary>
internal sealed partial class CpfReader(InputFile file, Earth earth)
{
    /// <summary>The places of the fields in the record H2.</summary>
    private const int TargetTypeField = 18;
    private const int FrameField = 19;
    private const int CentreOfMassField = 21;
    private const int LocationField = 22;

    private List<EphemerisPoint> _points = [];
    private string _name = "";
    private int _version;
    private (Prior Identity, string Frame)? _target;

    public static bool Recognises(string head) => Beginning().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth) => new CpfReader(file, earth).Items();

    private static Vector3d Vector(string[] fields) =>
        new(Fields.Number(fields[^3], "x"), Fields.Number(fields[^2], "y"), Fields.Number(fields[^1], "z"));

    [GeneratedRegex(@"^[ \t]*h1[ \t]+cpf\b", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Beginning();

    /// <summary>Several predictions may follow one another.</summary>
    private IEnumerable<InputItem> Items()
    {
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            string[] fields = Fields.Words(text);
            string record = fields[0].ToUpperInvariant();
            IEnumerable<InputItem> items = [];
            switch (record)
            {
                case "H1":
                    items = Finish(ended: _target is null);
                    TakeFirstHeader(origin, fields);
                    break;
                case "H2":
                    _target = Target(origin, fields, audit.Remarks);
                    break;
                case "10" or "20":
                    items = TakeVector(origin, text, fields) is { } rejection ? [rejection] : [];
                    break;
                case "99" when fields.Length == 1:
                    items = Finish(ended: true);
                    break;
                case "30" or "40" or "50" or "60" or "70":
                    audit.Remarks.Add(
                        origin,
                        "records 30 to 70, of corrections, offsets and Earth orientation, are not used"
                    );
                    break;
                case "00" or "H3" or "H4" or "H5":
                case "H9" when fields.Length == 1:
                    // Comments, the expected accuracy, and facts of the target that matter to ranging alone.
                    break;
                default:
                    continue;
            }

            audit.Use(whole: record == "99");
            foreach (InputItem item in items)
            {
                yield return item;
            }
        }

        foreach (InputItem item in Finish(ended: _target is null && _version == 0))
        {
            yield return item;
        }
    }

    private IEnumerable<InputItem> Finish(bool ended)
    {
        if (!ended)
        {
            file.Notify("a prediction does not end in a 99 record, so the file may have been cut short");
        }

        IEnumerable<InputItem> orbits = _target is var (identity, frame)
            ? PositionEphemeris.Orbits(identity, _points, frame, earth, file)
            : [];
        _points = [];
        _target = null;
        _version = 0;
        return orbits;
    }

    /// <summary>Version 2 has one more number before the target's name.</summary>
    private void TakeFirstHeader(Origin origin, string[] fields)
    {
        _version = fields.ElementAtOrDefault(2)?.TrimStart('0') switch
        {
            "1" => 1,
            "2" => 2,
            _ => throw new InputException(origin, "only versions 1 and 2 of CPF can be read"),
        };
        _name = fields.ElementAtOrDefault(8 + _version)
            ?? throw new InputException(origin, "the H1 record is cut short");
    }

    private (Prior Identity, string Frame) Target(Origin origin, string[] fields, Remarks remarks)
    {
        if (_version == 0 || fields.Length != CentreOfMassField + _version)
        {
            throw new InputException(
                origin,
                $"the H2 record follows no H1, or has {fields.Length} fields "
                    + "where version 1 has 22 and version 2 has 23"
            );
        }

        bool aboutEarth = _version == 1 ? fields[TargetTypeField] != "2" : fields[LocationField] is "0" or "1";
        if (!aboutEarth)
        {
            throw new InputException(origin, $"the target {_name} is not in orbit about the Earth");
        }

        if (fields[CentreOfMassField] == "1")
        {
            remarks.Add(origin, "the positions are those of the reflectors, and are taken for the centre of mass");
        }

        string frame = fields[FrameField] switch
        {
            "0" => "ITRF",
            "1" => "TOD",
            "2" => "EME2000",
            var other => throw new InputException(origin, $"the reference frame is {other}, not 0, 1 or 2"),
        };
        string? designator = IlrsTarget.Designator(fields[1]);
        string id = IlrsTarget.Number(fields[3]) ?? designator ?? _name;
        return (new(id) { Name = _name, Designator = designator ?? "" }, frame);
    }

    private Rejection? TakeVector(Origin origin, string text, string[] fields)
    {
        try
        {
            bool isPosition = fields[0] == "10";
            string? fault =
                _target is null ? "no H2 record comes before this one"
                : fields.Length != (isPosition ? 8 : 5)
                    ? $"the record has {fields.Length} fields, not {(isPosition ? 8 : 5)}"
                : fields[1] != "0" ? "the direction flag is not 0, so the vector is not that of one instant"
                : null;
            if (fault is not null)
            {
                throw new FormatException(fault);
            }

            if (isPosition)
            {
                _points.Add(new(Time(fields), Vector(fields), origin, text));
            }
            else if (_points is [.., { Velocity: null } last])
            {
                last.Velocity = Vector(fields);
            }
            else
            {
                throw new FormatException("this velocity follows no position");
            }

            return null;
        }
        catch (FormatException error)
        {
            return new(origin, error.Message, text) { IsObservation = false };
        }
    }

    /// <summary>The record's leap second flag is for programs that count in UTC, and is not needed here.</summary>
    private static Epoch Time(string[] fields)
    {
        int day = Fields.Integer(fields[2], "the MJD");
        double second = Fields.Number(fields[3], "the second of the day");
        return day is > 15020 and < 120000 && second is >= 0 and <= Constants.Day + 1
            ? Epoch.StartOfUtcDay(day) + second
            : throw new FormatException("the MJD or the second of the day is out of range");
    }
}
