namespace Fusion.Web;

/// <summary>Where the HTTP API listens, and who may use it.</summary>
/// <param name="Token">What every request but the health checks must carry.</param>
internal sealed record WebSettings(Endpoint Address, string? Token = null)
{
    /// <summary>The largest request body, and the most that a gzipped one may unpack to, in bytes.</summary>
    public const int MostBytes = 64 << 20,
        MostUnpackedBytes = 256 << 20;

    private const int ShortestToken = 16;

    /// <exception cref="InputException">The settings are unsafe.</exception>
    public void Check()
    {
        if (
            Token is null ? !Address.IsLoopback : Token.Length < ShortestToken || !Token.All(c => c is > ' ' and <= '~')
        )
        {
            throw Token is null
                ? new InputException("--http", "listening beyond loopback needs a token: set FUSION_TOKEN or --token")
                : new InputException(
                    "--token",
                    $"a token is {ShortestToken} or more printable ASCII characters, with no spaces"
                );
        }
    }
}
