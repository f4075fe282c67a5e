namespace Fusion.Cli;

/// <summary>One of the tool's commands. <see cref="Tool.Root"/> lists them.</summary>
internal interface ICommandSource
{
    Command Create(Terminal terminal);
}

/// <summary>
/// The <c>fusion</c> tool. Exit 0: done. Exit 2: the input or the command line is wrong. Exit 1: anything else.
/// </summary>
internal static class Tool
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongInput = 2;

    /// <summary>How long a service may take to stop after Ctrl+C: time to hand over its shards.</summary>
    private static readonly TimeSpan ServiceShutdown = TimeSpan.FromSeconds(60);

    /// <summary>
    /// A job has nothing to save. This is time to remove its temporary files, and then the process ends.
    /// </summary>
    private static readonly TimeSpan JobShutdown = TimeSpan.FromSeconds(0.9);

    public static async Task<int> RunAsync(
        string[] arguments,
        Terminal terminal,
        Func<string, string?> environment,
        CancellationToken cancel = default
    )
    {
        using var inputs = new InputScope(notice => terminal.Notice(notice.ToString()));
        try
        {
            ParseResult parsed = OptionDefaults.Parse(Root(terminal), arguments, environment);
            if (parsed.Errors.Count > 0 && arguments.Length > 0)
            {
                terminal.Error.WriteLine(string.Join('\n', parsed.Errors.Select(error => $"fusion: {error.Message}")));
                terminal.Error.WriteLine($"See {Typos.CommandPath(parsed.CommandResult)} --help.");
                return WrongInput;
            }

            var configuration = new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = SavesOnStopping(parsed) ? ServiceShutdown : JobShutdown,
            };
            int exitCode = await parsed.InvokeAsync(configuration, cancel);

            // With no arguments the help is printed, and the missing command is still an error.
            return parsed.Errors.Count > 0 ? WrongInput : exitCode;
        }
        catch (InputException error)
        {
            terminal.Error.WriteLine($"fusion: {error.Message}");
            return WrongInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("fusion: stopped before the end");
            return Failed;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            terminal.Error.WriteLine($"fusion: {error.Message}");
            return Failed;
        }
        catch (Exception error)
        {
            terminal.Error.WriteLine($"fusion: an internal error, which is not your input's fault.\n{error}");
            return Failed;
        }
    }

    public static RootCommand Root(Terminal terminal)
    {
        ICommandSource[] commands =
        [
            new AcceptLogCommand(),
            new AssessCommand(),
            new ConvertCommand(),
            new DemoCommand(),
            new ExportCommand(),
            new ForecastCommand(),
            new IdentifyCommand(),
            new PassesCommand(),
            new PopulationCommand(),
            new RebuildCommand(),
            new RecordCommand(),
            new ReplayCommand(),
            new ReproduceCommand(),
            new ScreenCommand(),
            new SendCommand(),
            new ServeCommand(),
            new SimulateCommand(),
            new TrackCommand(),
        ];
        var root = new RootCommand(
            "Radar and telescope observations in; orbits with honest uncertainty out.\n"
                + "Example: fusion demo --out results"
        );
        foreach (ICommandSource command in commands)
        {
            root.Add(command.Create(terminal));
        }

        root.Add(OptionDefaults.ConfigOption());
        return root;
    }

    private static bool SavesOnStopping(ParseResult parsed) =>
        parsed.CommandResult.Command.Name switch
        {
            "serve" or "record" => true,
            "demo" => parsed.GetValue<bool>("--serve"),
            _ => false,
        };
}
