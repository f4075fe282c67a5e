using Fusion.Cli;

return await Tool.RunAsync(args, new Terminal(Console.Out, Console.Error, Interactive: !Console.IsErrorRedirected), Environment.GetEnvironmentVariable);
