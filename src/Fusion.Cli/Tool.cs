namespace Fusion.Cli;

/// <summary>One of the tool's commands. Every class that implements this is found and offered.</summary>
internal interface ICommandSource
{
    Command Create(Terminal terminal);
}

/// <summary>
/// The <c>fusion</c> tool. Exit 0: done. Exit 2: the input or the command line is wrong. Exit 1: anything else.
/// </summary>
internal static class Tool
{
    public const int Done = 0,
        Failed = 1,
        WrongInput = 2;

    public static async Task<int> RunAsync(
        string[] arguments,
        Terminal terminal,
        Func<string, string?> environment,
        CancellationToken cancel = default
    )
    {
        try
        {
            ParseResult parsed = OptionDefaults.Parse(Root(terminal), arguments, environment);
            if (parsed.Errors.Count > 0 && arguments.Length > 0)
            {
                terminal.Error.WriteLine(string.Join('\n', parsed.Errors.Select(error => $"fusion: {error.Message}")));
                terminal.Error.WriteLine($"See {Slips.Words(parsed.CommandResult)} --help.");
                return WrongInput;
            }

            var configuration = new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = TimeSpan.FromSeconds(60),
            };
            int code = await parsed.InvokeAsync(configuration, cancel);
            return parsed.Errors.Count > 0 ? WrongInput : code;
        }
        catch (Exception error)
            when (error is InputException or IOException or UnauthorizedAccessException or OperationCanceledException)
        {
            terminal.Error.WriteLine(
                $"fusion: {(error is OperationCanceledException ? "stopped before the end" : error.Message)}"
            );
            return error is InputException ? WrongInput : Failed;
        }
        catch (Exception error)
        {
            terminal.Error.WriteLine($"fusion: an internal error, which is not your input's fault.\n{error}");
            return Failed;
        }
    }

    public static RootCommand Root(Terminal terminal)
    {
        var root = new RootCommand(
            "Radar and telescope observations in; orbits with honest uncertainty out.\nExample: fusion demo --out results"
        );
        foreach (
            Command command in Implementations
                .Of<ICommandSource>()
                .Select(source => source.Create(terminal))
                .OrderBy(command => command.Name, StringComparer.Ordinal)
        )
        {
            root.Add(command);
        }

        root.Add(OptionDefaults.ConfigOption());
        return root;
    }
}
