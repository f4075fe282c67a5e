using System.Collections.Frozen;
using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>Holds a message's reader to the rule that every line is used or is named in a message.</summary>
/// <param name="known">The <see cref="Keywords"/> that it accounts for; null for all.</param>
internal sealed partial class KeywordAudit(InputFile file, FrozenSet<string>? known) : IDisposable
{
    /// <summary>More than any catalogue adds to a message.</summary>
    private const int MostListed = 40;

    private readonly Remarks _remarks = new(file);
    private readonly List<string> _unused = [];
    private Origin _first;

    public void Check(KvnLine line)
    {
        if (known is null)
        {
            return;
        }

        if (line.Value.Length == 0 || line.Key.Length == 0)
        {
            if (!known.Contains(line.Key))
            {
                _remarks.Unused(line.Origin, line.Text);
            }

            return;
        }

        Check(line.Origin, line.Key);
        if (RunTogether().IsMatch(line.Value))
        {
            _remarks.Add(line.Origin, $"the value of {line.Key} seems to hold a second line", "joined");
        }
    }

    public void Check(Origin origin, string key)
    {
        if (known?.Contains(key) == false && _unused.Count <= MostListed && !_unused.Contains(key))
        {
            _first = _unused.Count == 0 ? origin : _first;
            _unused.Add(key);
        }
    }

    public void Dispose()
    {
        _remarks.Dispose();
        if (_unused is [var only])
        {
            string hint = Spellings.Nearest(only, known!.Order()) is { } near ? $"; did you mean {near}?" : "";
            file.Notify(_first, $"the keyword {Fields.Excerpt(only)} is not used{hint}");
        }
        else if (_unused.Count > 0)
        {
            string more = _unused.Count > MostListed ? ", and more" : "";
            string list = string.Join(", ", _unused.Take(MostListed).Select(Fields.Excerpt));
            file.Notify(_first, $"these keywords are not used: {list}{more}");
        }
    }

    [GeneratedRegex(@"\n| =|[A-Z_]{3}[0-9]?=|(META|DATA)_(START|STOP)")]
    private static partial Regex RunTogether();
}
