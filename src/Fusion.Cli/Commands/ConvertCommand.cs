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
            _eop,
            _encoding.Option,
            _strict,
        };
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        Earth earth = parsed.GetValue(_eop) is { } eop
            ? new(EarthOrientationReader.Read(InputFile.FromPath(eop)))
            : Earth.Nominal;
        InputFile file = _encoding.Open(parsed, parsed.GetRequiredValue(_file));
        string format = parsed.GetValue(_to) ?? "csv";
        int rejected = 0;
        Conversion.Write(file, earth, format, terminal.Out, Report);
        return parsed.GetValue(_strict) && rejected > 0 ? Tool.WrongInput : Tool.Done;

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
