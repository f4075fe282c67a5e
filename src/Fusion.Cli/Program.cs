using Fusion.Cli;

// The locale would otherwise choose the bytes of what is printed.
Console.OutputEncoding = new System.Text.UTF8Encoding(false);
using var heapWatch = new HeapWatch();
return await Tool.RunAsync(
    args,
    new Terminal(Console.Out, Console.Error, Interactive: !Console.IsErrorRedirected),
    Environment.GetEnvironmentVariable
);
