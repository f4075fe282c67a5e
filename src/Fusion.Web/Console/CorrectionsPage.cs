using System.Text.Json;
using static Fusion.Web.Components;

namespace Fusion.Web;

/// <summary>
/// A correction's form, what it would change, and the list of those that were made. The form lives in the address, and
/// <c>mend.js</c> posts it.
/// </summary>
internal sealed class CorrectionsPage : IConsolePage
{
    private static readonly string[] Picking = ["object", "station", "track", "from_utc", "to_utc", "source", "line"];

    private static readonly Dictionary<string, (string Explanation, string[] Fields)> Forms = new()
    {
        ["withdraw"] = ("Takes observations out, as if they had never been sent.", Picking),
        ["restore"] = ("Puts withdrawn observations back, or lets a held row through.", Picking),
        ["retag"] = ("Gives observations to another object, the target.", [.. Picking, "target"]),
        ["merge"] = ("Gives all of an object to the target, and removes it.", ["object", "target"]),
        ["remove"] = ("Takes an object out of the catalogue, with its observations and priors.", ["object"]),
        ["refit"] = ("Fits observations again, with their stations as they are now defined.", Picking),
        ["restart"] = (
            "Starts an object again from its newest prior, or with the target “nothing” from no prior.",
            ["object", "from_utc", "target"]
        ),
        ["withdraw-prior"] = (
            "Takes out the priors whose epochs lie in the span.",
            ["object", "from_utc", "to_utc", "source"]
        ),
        ["manoeuvre"] = (
            "Adds a planned or known burn, which the filter and the forecasts then include.",
            ["object", "from_utc", "radial_m_s", "along_m_s", "cross_m_s", "sigma_m_s"]
        ),
        ["undo"] = ("Puts back what the correction with the target's number changed.", ["target"]),
    };

    private static readonly Dictionary<string, string> Labels = new()
    {
        ["from_utc"] = "From (UTC)",
        ["to_utc"] = "To (UTC)",
        ["source"] = "File",
        ["radial_m_s"] = "Radial (m/s)",
        ["along_m_s"] = "Along-track (m/s)",
        ["cross_m_s"] = "Cross-track (m/s)",
        ["sigma_m_s"] = "Sigma (m/s)",
    };

    public string Path => "/corrections";

    public string Title => "Corrections";

    public async Task<Html> RenderAsync(PageRequest request)
    {
        string action = Parameters.OneOf(request["action"], Correction.ActionNames, "action");
        Html choice = request.Choice(
            "action",
            "New correction",
            Correction.ActionNames.Select(name => (name, name)).Prepend(("", "none"))
        );
        Html? form = action.Length == 0 ? null : await FormAsync(request, action);
        Page<CorrectionEffect> made = request.Paging.Slice(
            await CorrectionRoutes.AllAsync(request.Node, request.Cancel)
        );
        Html list =
            made.Total == 0
                ? EmptyState("No correction has been made. An object's page and a station's have buttons for them.")
                : Html.Of($"{List(made.Items)}{request.Pager(made.Total, "correction")}");
        Html history = Panel("Made so far", "Newest first", list);
        return $"{PageRequest.Head(Title, choice)}<div class=\"stack\">{form}</div>{history}";
    }

    private static async Task<Html> FormAsync(PageRequest request, string action)
    {
        var (explanation, fields) = Forms[action];
        IEnumerable<Html> inputs = fields
            .Append("note")
            .Select(field =>
                Html.Of(
                    $"<label>{Labels.GetValueOrDefault(field, char.ToUpperInvariant(field[0]) + field[1..])}"
                        + $"<input type=\"text\" name=\"{field}\" value=\"{request[field]}\" "
                        + $"autocomplete=\"off\"></label>"
                )
            );
        Html? everything = fields.Contains("source")
            ? request.Choice("all", "With no field filled", [("", "pick nothing"), ("true", "pick everything")])
            : null;
        return Panel(
            action,
            explanation,
            $"<form>{inputs}{everything}</form><div>{await PreviewAsync(request, action, fields)}</div>"
        );
    }

    private static async Task<Html> PreviewAsync(PageRequest request, string action, string[] fields)
    {
        CorrectionEffect effect;
        try
        {
            Correction correction = Read(request, action, fields).ToCorrection();
            effect = CorrectionEffect.Of(await CorrectionSurvey.PreviewAsync(request.Node, correction, request.Cancel));
        }
        catch (InputException error)
        {
            return NotYet(error.Message);
        }

        if (effect.Refusal is { } refusal)
        {
            return NotYet(refusal);
        }

        string json = JsonSerializer.Serialize(effect.Correction, ServiceJson.Exact);
        string more = effect.Objects > effect.FirstObjects.Count ? ", …" : "";
        string names = effect.Objects == 0 ? "" : $": {string.Join(", ", effect.FirstObjects)}{more}";
        return $"<p class=\"banner watch\" role=\"status\">This will change {effect.Touched()}{names}.</p>"
            + $"<button type=\"button\" data-correction=\"{json}\">Make this correction</button>";

        static Html NotYet(string why) => $"<p class=\"banner bad\" role=\"status\">It cannot be made: {why}</p>";
    }

    /// <summary>
    /// Only the action's own fields count, since the address keeps those of an action that was chosen before.
    /// </summary>
    private static CorrectionJson Read(PageRequest request, string action, string[] fields)
    {
        return new(
            action,
            Text("object"),
            Text("station"),
            Text("track"),
            Time("from_utc"),
            Time("to_utc"),
            Text("target"),
            request["note"]
        )
        {
            RadialMS = Number("radial_m_s"),
            AlongMS = Number("along_m_s"),
            CrossMS = Number("cross_m_s"),
            SigmaMS = Number("sigma_m_s"),
            Source = Text("source"),
            Line = (long?)Number("line"),
            All = request["all"] == "true",
        };

        string Text(string field) => fields.Contains(field) ? request[field] : "";

        Epoch? Time(string field) => Text(field).Length > 0 ? Parameters.Time(Text(field), Labels[field]) : null;

        double? Number(string field) => fields.Contains(field) ? request.Number(field) : null;
    }

    private static Html List(IEnumerable<CorrectionEffect> made) =>
        Table(
            "Corrections",
            [">Number", "Data time (UTC)", "*Correction", "*Note", "*Effect", "Undo"],
            made.Select(effect =>
                new Html[]
                {
                    $"{effect.Number}",
                    Show.Time(effect.TimeUtc),
                    Describe(effect.Correction),
                    Show.Cut(effect.Correction.Note ?? "", 400),
                    effect.Refusal is { } refusal
                        ? Html.Of($"{Badge("refused", Tone.Bad)} {refusal}")
                        : effect.Touched(),
                    effect.Refusal is not null ? Show.None
                    : effect.UndoneBy is { } by ? Badge($"undone by {by}", Tone.Plain)
                    : Html.Of(
                        $"<a class=\"button\" href=\"/corrections?action=undo&amp;target={effect.Number}\">Undo</a>"
                    ),
                }
            )
        );

    private static string Describe(CorrectionJson c)
    {
        (string Word, string? Value)[] parts =
        [
            ("", c.Action),
            ("", c.Object),
            ("at station ", c.Station),
            ("track ", c.Track),
            ("file ", c.Source),
            ("line ", c.Line is { } line ? $"{line}" : null),
            (c.AlongMS is null ? "from " : "at ", c.FromUtc is null ? null : Show.Time(c.FromUtc)),
            ("to ", c.ToUtc is null ? null : Show.Time(c.ToUtc)),
            (
                "of ",
                c.AlongMS is null
                    ? null
                    : $"{Show.Number(c.RadialMS)}, {Show.Number(c.AlongMS)}, {Show.Number(c.CrossMS)} m/s"
            ),
            (
                c.Action is "retag" or "merge" ? "into "
                : c.Action == "restart" ? "from "
                : "",
                c.Target
            ),
        ];
        return string.Join(' ', parts.Where(part => part.Value?.Length > 0).Select(part => part.Word + part.Value));
    }
}
