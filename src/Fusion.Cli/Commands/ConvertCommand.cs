namespace Fusion.Cli;

/// <summary><c>fusion convert</c>: what Fusion reads in a file, on standard output.</summary>
internal sealed class ConvertCommand : ICommandSource
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "Observations, stations or orbits, in any format that Fusion reads.",
    };
    private readonly Option<string> _to = new Option<string>("--to")
    {
        Description = "The format to print (default csv).",
    }.AcceptOnlyFromAmong("csv", "tdm", "opm", "oem");
    private readonly Option<string> _at = new("--at")
    {
        Description = "Print each orbit at this UTC time: an element set by SGP4, and any other by integration.",
        HelpName = "TIME",
    };

    private readonly Option<string> _eop = new("--eop")
    {
        Description = "IERS Earth orientation, for Earth-fixed states.",
        HelpName = "FILE",
    };
    private readonly Option<bool> _strict = new("--strict")
    {
        Description = "End with exit 2 if any row was rejected.",
    };
    private readonly EncodingOption _encoding = new();

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "convert",
            "Print what Fusion reads in a file.\nExample: fusion convert catalog.tle > catalog.csv"
        )
        {
            _file,
            _to,
            _at,
            _eop,
            _encoding.Option,
            _strict,
        };
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    /// <summary>An orbit at another time, or a rejection that says why it has none then.</summary>
    private static InputItem Propagated(Prior prior, Epoch time, TrackingModel model)
    {
        bool tooFar = Math.Abs(time - prior.State!.Value.Epoch) > Limits.Prediction;
        if (!tooFar && PriorPropagation.At(prior, time, model) is { } moved)
        {
            return new PriorItem(moved);
        }

        string why = tooFar
            ? $"its epoch is more than the limit of {Limits.PredictionYears} years away"
            : "it has decayed";
        return new Rejection(prior.Origin, $"object {prior.Object} has no orbit at {time}: {why}", prior.Object)
        {
            IsObservation = false,
        };
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        Earth earth = parsed.GetValue(_eop) is { } eop
            ? new(EarthOrientationReader.Read(InputFile.FromPath(eop)))
            : Earth.Nominal;
        InputFile file = _encoding.Open(parsed, parsed.GetRequiredValue(_file));
        string format = parsed.GetValue(_to) ?? "csv";
        int rejected = 0;
        Epoch? at = parsed.GetValue(_at) is { } text
            ? Fields.Essential(new(_at.Name, 0), () => Fields.Time(text, "the value"))
            : null;
        List<(string, Epoch)> elementSets = [];
        Conversion.Write(file, earth, format, terminal.Out, Report, at is null ? null : Move);
        if (at is { } time && ProductChecks.Stale(elementSets, time) is { } stale)
        {
            terminal.Notice(stale);
        }

        return parsed.GetValue(_strict) && rejected > 0 ? Tool.WrongInput : Tool.Done;

        InputItem Move(InputItem item)
        {
            if (item is ObservationItem or StationItem)
            {
                throw new InputException(
                    _at.Name,
                    $"only orbits can be moved in time, and {file.Name} holds something else"
                );
            }

            if (item is not PriorItem { Prior: { State: { } state } prior })
            {
                return item;
            }

            elementSets.AddRange(prior.Elements is null ? [] : [(prior.Object, state.Epoch)]);
            TrackingModel usual = TrackingModel.Default;
            return Propagated(prior, at.Value, usual with { Forces = usual.Forces with { Earth = earth } });
        }

        void Report(InputItem remark)
        {
            if (remark is Rejection rejection)
            {
                rejected++;
                terminal.Rejected(rejection.ToString());
            }
            else
            {
                terminal.Notice(remark.ToString());
            }
        }
    }
}
