namespace Fusion.Cli;

/// <summary><c>fusion convert</c>: what Fusion reads in a file, on standard output.</summary>
internal sealed class ConvertCommand : ICommandSource
{
    private readonly Argument<string> _file = new("FILE") { Description = "Observations, stations or orbits, in any format that Fusion reads." };
    private readonly Option<string> _to = new Option<string>("--to") { Description = "The format to print (default csv)." }.AcceptOnlyFromAmong("csv");
    private readonly Option<bool> _strict = new("--strict") { Description = "End with exit 2 if any row was rejected." };

    public Command Create(Terminal terminal)
    {
        var command = new Command("convert", "Print what Fusion reads in a file.\nExample: fusion convert catalog.tle > catalog.csv") { _file, _to, _strict };
        command.SetAction(parsed => Run(parsed, terminal));
        return command;
    }

    private static void WriteCsv(TextWriter output, List<InputItem> items)
    {
        var text = new StringWriter();
        using var csv = new CsvWriter(text, items[0] switch { ObservationItem => ObservationTable.Header, StationItem => StationTable.Header, _ => CatalogTable.Header });
        foreach (InputItem[] chunk in items.Chunk(1000))
        {
            Array.ForEach([.. chunk.OfType<ObservationItem>()], item => ObservationTable.Write(csv, item.Observation));
            Array.ForEach([.. chunk.OfType<StationItem>()], item => StationTable.Write(csv, item.Station));
            Array.ForEach([.. chunk.OfType<PriorItem>()], item => CatalogTable.Write(csv, item.Prior));
            output.Write(text.ToString());
            text.GetStringBuilder().Clear();
        }
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        var file = InputFile.FromPath(parsed.GetRequiredValue(_file));
        List<InputItem> items = [.. new InputReader(Earth.Nominal).Read(file)];
        List<Rejection> rejections = [.. items.OfType<Rejection>()];
        items.OfType<Notice>().ToList().ForEach(notice => terminal.Notice(notice.ToString()));
        rejections.ForEach(rejection => terminal.Error.WriteLine($"rejected: {Terminal.Plain(rejection.ToString())}"));
        items.RemoveAll(item => item is Notice or Rejection);
        WriteCsv(terminal.Out, items.Count > 0 ? items : throw new InputException(file.Name, "nothing in the file can be used"));
        return parsed.GetValue(_strict) && rejections.Count > 0 ? Tool.WrongInput : Tool.Done;
    }
}
