namespace Fusion.Pipeline.Tests;

/// <summary>A PostgreSQL server of the test's own, on loopback.</summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly int _port = Programs.FreePort();
    private bool _running;

    public string Connection => $"Host=127.0.0.1;Port={_port};Username=fusion;Database=postgres";

    /// <summary>As PostgreSQL's own clients take it.</summary>
    public string Url => $"postgresql://fusion@127.0.0.1:{_port}/postgres";

    public static async Task<PostgresServer> CreateAsync()
    {
        var server = new PostgresServer();
        await (
            Environment.IsPrivilegedProcess
                ? Programs.RunAsync(Programs.Start("chown", ["postgres", server._scratch.Folder]))
                : Task.CompletedTask
        );
        await server.ControlAsync("initdb", "-A", "trust", "-U", "fusion", "--no-sync");
        await server.StartAsync();
        return server;
    }

    public async Task StartAsync()
    {
        await ControlAsync(
            "pg_ctl",
            "-w",
            "-l",
            _scratch["log"],
            "-o",
            $"-h 127.0.0.1 -p {_port} -k {_scratch.Folder}",
            "start"
        );
        _running = true;
    }

    /// <summary>As in a crash: no session is let finish.</summary>
    public async Task StopAsync()
    {
        await ControlAsync("pg_ctl", "-w", "-m", "immediate", "stop");
        _running = false;
    }

    public async ValueTask DisposeAsync()
    {
        await (_running ? StopAsync() : Task.CompletedTask);
        _scratch.Dispose();
    }

    /// <summary>The server refuses to run as root.</summary>
    private Task<string> ControlAsync(string program, params string[] arguments)
    {
        var start = Programs.Start(
            Path.Combine(Needs.Value(Needs.Postgres), program),
            ["-D", _scratch["db"], .. arguments],
            _scratch.Folder
        );
        start.UserName = Environment.IsPrivilegedProcess ? "postgres" : "";
        return Programs.RunAsync(start);
    }
}
