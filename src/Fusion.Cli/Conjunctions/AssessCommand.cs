using Fusion.Conjunctions;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary><c>fusion assess</c>: the probabilities of collision of conjunction data messages.</summary>
internal sealed class AssessCommand : ICommandSource
{
    private readonly Argument<string[]> _files = new("CDM")
    {
        Description = "CCSDS conjunction data messages: KVN, XML, or Space-Track's JSON or CSV.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _eop = new("--eop")
    {
        Description = "IERS Earth orientation, for Earth-fixed states. It hardly changes a probability.",
        HelpName = "FILE",
    };
    private readonly Option<bool> _strict = new("--strict")
    {
        Description = "End with exit 2 if any message was set aside.",
    };
    private readonly RiskOptions _risk = new();
    private readonly EncodingOption _encoding = new();
    private readonly ConjunctionOutput _output = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "assess",
            "Work out the probability of collision of conjunction data messages.\n"
                + "Example: fusion assess warning.cdm --out results"
        )
        {
            _files,
        };
        command.AddOptions([_output.Out, .. _risk.All, _eop, _encoding.Option, _strict]);
        command.SetAction((parsed, cancel) => Task.Run(() => Run(parsed, terminal, cancel), cancel));
        return command;
    }

    /// <summary>A file that is damaged is set aside from there on, so that the others are still assessed.</summary>
    private static List<InputItem> Read(InputFile file, Earth earth)
    {
        List<InputItem> items = [];
        try
        {
            foreach (InputItem item in CdmReader.Read(file, earth))
            {
                items.Add(item);
            }
        }
        catch (InputException error)
        {
            // Its message begins with the file and perhaps the line.
            string[] parts = error
                .Message[Math.Min(Names.Printable(file.Name).Length, error.Message.Length)..]
                .Split(": ", 2);
            long line = long.TryParse(parts[0].TrimStart(':'), out long number) ? number : 0;
            items.Add(new Rejection(new(file.Name, line), parts[^1], "") { IsObservation = false });
        }

        return items;
    }

    private static Encounter Assess(CdmItem message, V1.Model model)
    {
        double? given = message.Radius ?? model.Radius();
        Conjunction conjunction = Conjunction.Assess(message.First, message.Second, given ?? message.AssumedRadius) with
        {
            RadiusIsAssumed = given is null,
        };
        return Encounter.Of(conjunction, model.Threshold()) with
        {
            Source = message.Origin.Source,
            Burns = Avoidance.Plan(
                conjunction,
                model.Threshold(),
                message.Created < conjunction.Time ? message.Created.Value : Epoch.Earliest
            ),
        };
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancel)
    {
        var model = new V1.Model();
        _risk.Read(parsed, model);
        Earth earth = parsed.GetValue(_eop) is { } eop
            ? new(EarthOrientationReader.Read(InputFile.FromPath(eop)))
            : Earth.Nominal;
        InputItem[] items =
        [
            .. parsed
                .GetRequiredValue(_files)
                .SelectMany(path => _encoding.Open(parsed, path).Parts())
                .SelectMany(file => Read(file, earth)),
        ];
        CdmItem[] messages = [.. items.OfType<CdmItem>()];
        Rejection[] rejections = [.. items.OfType<Rejection>()];
        if (messages.Length == 0)
        {
            throw new InputException(rejections[0].Origin, $"{rejections[0].Reason}; and no other message can be used");
        }

        terminal.Notices(items.OfType<Notice>().Select(notice => notice.ToString()));
        using ResultFolder folder = _output.OpenFolder(parsed);
        var encounters = new Encounter[messages.Length];
        using (ProgressLine progress = terminal.Progress("assessing"))
        {
            int done = 0;
            Parallel.For(0, messages.Length, Screen.OnAllCores(cancel), i =>
            {
                encounters[i] = Assess(messages[i], model);
                progress.Report((double)Interlocked.Increment(ref done) / messages.Length);
            });
        }

        string subject = $"{Show.Count(messages.Length, "message")} assessed";
        ConjunctionOutput.Conclude(new(encounters, model.Threshold()), subject, rejections, folder, terminal);
        return parsed.GetValue(_strict) && rejections.Length > 0 ? Tool.WrongInput : Tool.Done;
    }
}
