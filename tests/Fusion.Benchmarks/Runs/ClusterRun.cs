using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Fusion.Pipeline.Tests;
using Fusion.Tests;
using Npgsql;

namespace Fusion.Benchmarks;

/// <summary>
/// One node pinned to a core, then two with a core each, on the mock broker and PostgreSQL; and what each shared part
/// costs an observation.
/// The broker runs in this process.
/// </summary>
internal static partial class ClusterRun
{
    private const int Objects = 4000,
        Days = 2,
        Partitions = 8;

    public static async Task CompareAsync(SimulatedDays days)
    {
        if (!OperatingSystem.IsLinux() || Needs.Value(Needs.Postgres).Length == 0)
        {
            Console.WriteLine(
                $"skipped: this needs Linux, and {Needs.Postgres} set to the folder of PostgreSQL's server programs"
            );
            return;
        }

        Simulated world = await days.NetworkAsync(Objects, Days);
        double one = await RunAsync(world, 1),
            two = await RunAsync(world, 2);
        Console.WriteLine($"on the last day, two nodes are {one / two:F2} times as fast as one");
    }

    /// <returns>
    /// The seconds that the last day took. The first also pays for compiling the code, once on each node.
    /// </returns>
    private static async Task<double> RunAsync(Simulated world, int count)
    {
        using var kafka = new MockKafka(Partitions);
        await using PostgresServer database = await PostgresServer.CreateAsync();
        List<(MeteredTool Tool, Uri Url)> nodes = [];
        try
        {
            for (int core = 0; core < count; core++)
            {
                nodes.Add(
                    (
                        new(
                            [
                                "serve",
                                "--http",
                                "127.0.0.1:0",
                                "--kafka",
                                kafka.Address,
                                "--postgres",
                                database.Connection,
                            ],
                            core
                        ),
                        null!
                    )
                );
                nodes[core] = nodes[core] with { Url = await nodes[core].Tool.ReadyAsync() };
            }

            // The readers take some seconds to spread over the nodes.
            await Task.Delay(TimeSpan.FromSeconds(15));
            double seconds = 0;
            foreach (var (index, day) in world.Days(Days).Index())
            {
                Dictionary<string, double> before = await CostsAsync();
                seconds = await ServiceRuns.SendAsync(nodes[0].Url, [day.File, .. index == 0 ? world.Sources : []]);
                Console.WriteLine(
                    $"{count} node(s), day {index + 1}: {day.Count:N0} observations of {Objects:N0} objects in "
                        + $"{seconds:F0} s. For each: "
                        + string.Join(
                            ", ",
                            (await CostsAsync()).Select(cost =>
                                $"{cost.Key} {(cost.Value - before.GetValueOrDefault(cost.Key)) / day.Count:F0}"
                            )
                        )
                );
            }

            return seconds;
        }
        finally
        {
            nodes.ForEach(node => node.Tool.Dispose());
        }

        async Task<Dictionary<string, double>> CostsAsync()
        {
            await using var connection = new NpgsqlConnection(database.Connection + ";Pooling=false");
            await connection.OpenAsync();
            await using var written = new NpgsqlCommand("select (pg_current_wal_lsn() - '0/0')::float8", connection);
            await using var workers = new NpgsqlCommand(
                "select array_agg(pid) from pg_stat_activity where backend_type <> 'autovacuum worker'",
                connection
            );
            Dictionary<string, double> costs = new()
            {
                ["nodes' µs"] = 1e6 * nodes.Sum(node => node.Tool.CpuSeconds),
                ["broker's µs"] = Environment.CpuUsage.TotalTime.TotalMicroseconds,
                ["database's µs"] = ((int[])(await workers.ExecuteScalarAsync())!).Sum(id =>
                    Process.GetProcessById(id).TotalProcessorTime.TotalMicroseconds
                ),
                ["write-ahead bytes"] = (double)(await written.ExecuteScalarAsync())!,
            };
            string metrics = string.Concat(
                await Task.WhenAll(nodes.Select(node => ServiceRuns.Http.GetStringAsync(new Uri(node.Url, "metrics"))))
            );
            foreach (
                var step in StepSeconds()
                    .Matches(metrics)
                    .GroupBy(
                        match => match.Groups[1].Value,
                        match => double.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture)
                    )
            )
            {
                costs[$"µs in the step {step.Key}"] = 1e6 * step.Sum();
            }

            return costs;
        }
    }

    [GeneratedRegex("""^fusion_step_seconds_total\{step="(\w+)"\} (\S+)""", RegexOptions.Multiline)]
    private static partial Regex StepSeconds();
}
