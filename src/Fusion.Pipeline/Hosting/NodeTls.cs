using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;

namespace Fusion.Pipeline;

/// <summary>
/// Mutual TLS between nodes, from PEM files. A peer is any holder of a certificate from the given authority; the
/// machine's own authorities count for nothing.
/// </summary>
internal sealed record NodeTls(string Certificate, string Key, string Authority)
{
    internal DotNettySslSetup ToSetup()
    {
        try
        {
            X509Certificate2Collection authorities = [];
            authorities.ImportFromPemFile(Authority);
            using X509Certificate2 pem = X509Certificate2.CreateFromPemFile(Certificate, Key);

            // Some platforms' TLS cannot use a key that was read from PEM.
            X509Certificate2 own = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            if (Trusted(own, authorities))
            {
                return new(own, suppressValidation: false, requireMutualAuthentication: true, (peer, _, _, _, _) =>
                    peer is not null && Trusted(peer, authorities)
                );
            }

            throw new InputException(Certificate, $"it has expired, or was not issued by {Authority}");
        }
        catch (Exception error)
            when (error is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException("the node's certificate, key or authority", error.Message);
        }
    }

    private static bool Trusted(X509Certificate2 certificate, X509Certificate2Collection authorities)
    {
        using var chain = new X509Chain
        {
            ChainPolicy =
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
                DisableCertificateDownloads = true,
            },
        };
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        return chain.Build(certificate);
    }
}
