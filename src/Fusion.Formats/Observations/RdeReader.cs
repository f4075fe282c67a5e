using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// Russell Eberst's short form of the UK lines. A report's first line gives the site, the month and the equinox, a line
/// of two digits gives the day of the observations after it, and 999 ends the report.
/// </summary>
internal sealed partial class RdeReader(Earth earth)
{
    /// <summary>A day that falls back by more than this is of the next month.</summary>
    private const int MonthTurn = 20;

    private Match? _header;
    private DateOnly _month;
    private DateOnly? _day;

    public static bool Recognises(string head) => Header().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        var reader = new RdeReader(earth);
        foreach (InputItem item in LineAudit.Items(file, observations: true, reader.Item))
        {
            yield return item;
        }

        if (reader._header is not null)
        {
            file.Notify("the last report does not end in 999, so the file may have been cut short");
        }
    }

    private static double? Magnitude(Group field) =>
        field is { Success: true, Value: not "INV" } ? Fields.Number(field.ValueSpan, "the magnitude") : null;

    [GeneratedRegex(
        @"^[ \t]*(?<site>[0-9]{4}) +(?<year>[0-9]{2})(?<month>0[1-9]|1[0-2]) +[0-9]\.[0-9][0-9](?<format>[0-9])"
            + @"( +[0-9]{3}| [ 0-9]{2}[0-9])(?<equinox>[0-9])[ \t]*$",
        RegexOptions.Multiline
    )]
    private static partial Regex Header();

    [GeneratedRegex(
        @"^\s*(?<object>[0-9]{5}[0-9A-Z]{2}) +(?<time>[0-9]{6})(\.(?<fraction>[0-9]{0,4}))? +"
            + @"(?<angles>[0-9]{6}[+-][0-9]{6})( *(?<brightest>-?[0-9]{1,2}\.[0-9])"
            + @"( *(?<faintest>-?[0-9]{1,2}\.[0-9]|INV))?)?( +[0-9]{1,3}(\.[0-9]*)?)?( *[A-Z])?$"
    )]
    private static partial Regex Position();

    private ObservationItem? Item(Origin origin, string text, LineAudit audit)
    {
        string line = text.Trim();
        if (Header().Match(line) is { Success: true } header)
        {
            int year = TleReader.FullYear(Fields.Integer(header.Groups["year"].ValueSpan, "the year"));
            _header = header;
            _month = new(year, Fields.Integer(header.Groups["month"].ValueSpan, "the month"), 1);
            _day = null;
        }
        else if (line == "999")
        {
            _header = null;
            audit.Use(whole: true);
        }
        else if (line.Length <= 2 && _header is not null)
        {
            BeginDay(line, origin, audit.Remarks);
        }
        else
        {
            return Observe(origin, line, audit.Remarks);
        }

        return null;
    }

    private void BeginDay(string line, Origin origin, Remarks remarks)
    {
        int? before = _day?.Day;
        _day = null;
        int day = Fields.Integer(line, "the day");
        if (before - day > MonthTurn)
        {
            _month = _month.AddMonths(1);
            remarks.Add(origin, $"day {day} follows day {before}, so it is taken to be of the next month");
        }

        _day =
            day >= 1 && day <= DateTime.DaysInMonth(_month.Year, _month.Month)
                ? _month.AddDays(day - 1)
                : throw new FormatException($"the report's month has no day {day}");
    }

    private ObservationItem Observe(Origin origin, string line, Remarks remarks)
    {
        Match fields = Position().Match(line);
        if (!fields.Success)
        {
            throw new FormatException("this is not an RDE line: a designator, a time, a position and magnitudes");
        }

        if (_header is null || _day is not { } day)
        {
            throw new FormatException("no report's first line and day come before this observation");
        }

        if (_header.Groups["format"].Value != "1")
        {
            throw new FormatException($"the report's position code is {_header.Groups["format"].Value}, not 1");
        }

        Epoch time = ObserverFields.Time(
            $"{day.Year}{day.Month:00}{day.Day:00}{fields.Groups["time"].Value}{fields.Groups["fraction"].Value}"
        );
        double? brightest = Magnitude(fields.Groups["brightest"]);
        bool varies = fields.Groups["faintest"].Success && Magnitude(fields.Groups["faintest"]) != brightest;
        string designator = ObserverFields.Designator(fields.Groups["object"].Value);
        var observation = new Observation(time, _header.Groups["site"].Value, designator)
        {
            Magnitude = ObserverFields.SteadyMagnitude(brightest, varies, origin, remarks),
            Origin = origin,
        };
        char equinox = _header.Groups["equinox"].Value[0];
        return ObserverFields.Checked(
            ObserverFields.WithAngles(observation, ("HHMMSS", "DDMMSS"), fields.Groups["angles"].Value, equinox, earth)
        );
    }
}
