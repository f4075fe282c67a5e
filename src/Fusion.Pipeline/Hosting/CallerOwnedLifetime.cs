using Microsoft.Extensions.Hosting;

namespace Fusion.Pipeline;

/// <summary>Leaves Ctrl+C and SIGTERM to the caller, which stops the whole service in order.</summary>
internal sealed class CallerOwnedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
