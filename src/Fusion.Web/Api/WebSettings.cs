namespace Fusion.Web;

/// <summary>Where the HTTP API listens, and who may use it.</summary>
/// <param name="Token">What every request but the health checks must carry.</param>
internal sealed record WebSettings(Endpoint Address, string? Token = null)
{
    /// <summary>The largest request body, which is held in memory.</summary>
    public const int MostBytes = 64 << 20;

    /// <summary>The most that a gzipped body may unpack to.</summary>
    public const int MostUnpackedBytes = 256 << 20;

    /// <summary>In characters. A shorter token could be guessed.</summary>
    private const int ShortestToken = 16;

    /// <exception cref="InputException">The settings are unsafe.</exception>
    public void Check()
    {
        if (Token is null && !Address.IsLoopback)
        {
            throw new InputException("--http", "listening beyond loopback needs a token: set FUSION_TOKEN or --token");
        }

        if (Token is not null && (Token.Length < ShortestToken || !Token.All(c => c is > ' ' and <= '~')))
        {
            throw new InputException(
                "--token",
                $"a token is {ShortestToken} or more printable ASCII characters, with no spaces"
            );
        }
    }
}
