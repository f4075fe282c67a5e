using System.Net;

namespace Fusion.Pipeline;

/// <summary>A host and a port. Port 0 picks a free one.</summary>
internal sealed record Endpoint(string Host, int Port)
{
    public bool IsLoopback => NamesLoopback(Host);

    public static bool NamesLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    /// <param name="option">What to blame.</param>
    public static Endpoint Parse(string text, string option)
    {
        if (
            text.LastIndexOf(':') is > 0 and var colon
            && ushort.TryParse(text.AsSpan(colon + 1), out ushort port)
            && Uri.CheckHostName(text[..colon]) != UriHostNameType.Unknown
        )
        {
            return new(text[..colon].Trim('[', ']'), port);
        }

        throw new InputException(option, $"\"{text}\" is not an address such as 127.0.0.1:8080");
    }

    /// <summary>The address to listen at.</summary>
    /// <exception cref="System.Net.Sockets.SocketException">The name is unknown.</exception>
    public async Task<IPAddress> ResolveAsync(CancellationToken cancel) =>
        IPAddress.TryParse(Host, out IPAddress? address) ? address
        : IsLoopback ? IPAddress.Loopback
        : (await Dns.GetHostAddressesAsync(Host, cancel))[0];

    public override string ToString() => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}
