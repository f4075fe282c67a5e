using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Fusion.Pipeline.Tests;

/// <summary>
/// One broker on loopback, in memory, for what librdkafka's mock cannot do: topics that are made, made again, grown,
/// emptied or limited; transactions; and passwords. It has no leader epochs and no group membership.
/// </summary>
internal sealed class StandInBroker : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private readonly Lock _changing = new();
    private readonly StandInCluster _cluster;

    public StandInBroker()
    {
        _listener.Start();
        _cluster = new(((IPEndPoint)_listener.LocalEndpoint).Port);
        _ = Task.Run(AcceptAsync);
    }

    public string Address => _listener.LocalEndpoint.ToString()!;

    public KafkaSettings Settings => new(Address);

    /// <summary>Changes the cluster between two requests.</summary>
    public void Do(Action<StandInCluster> change)
    {
        lock (_changing)
        {
            change(_cluster);
        }
    }

    public T Look<T>(Func<StandInCluster, T> look)
    {
        lock (_changing)
        {
            return look(_cluster);
        }
    }

    public void Dispose()
    {
        _stopping.Cancel();
        _listener.Dispose();
        _stopping.Dispose();
    }

    private async Task AcceptAsync()
    {
        CancellationToken stopping = _stopping.Token;
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptTcpClientAsync(stopping), stopping);
        }
    }

    /// <summary>It ends, by an exception, when either side hangs up.</summary>
    private async Task ServeAsync(TcpClient client, CancellationToken stopping)
    {
        using (client)
        {
            client.NoDelay = true;
            NetworkStream stream = client.GetStream();
            byte[] size = new byte[sizeof(int)];
            while (true)
            {
                await stream.ReadExactlyAsync(size, stopping);
                byte[] request = new byte[BinaryPrimitives.ReadInt32BigEndian(size)];
                await stream.ReadExactlyAsync(request, stopping);

                var (reply, isEmptyFetch) = Look(cluster => cluster.Answer(new(request)));
                await Task.Delay(isEmptyFetch ? 50 : 0, stopping);
                await stream.WriteAsync(new FrameWriter().Int32(reply.Length).Raw(reply).ToArray(), stopping);
            }
        }
    }
}
