if (args is ["latency"])
{
    await Fusion.Benchmarks.LatencyBenchmark.RunAsync();
}
else
{
    BenchmarkDotNet.Running.BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args);
}
