using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Fusion.Pipeline.Tests;

internal static class Certificates
{
    /// <summary>A new authority, and one node's certificate from it.</summary>
    public static NodeTls Issue(Scratch scratch, string name)
    {
        using ECDsa authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256),
            key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", authorityKey, HashAlgorithmName.SHA256)
        {
            CertificateExtensions = { new X509BasicConstraintsExtension(true, false, 0, true) },
        };
        var (from, to) = (DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using X509Certificate2 authority = request.CreateSelfSigned(from, to),
            own = new CertificateRequest("CN=node", key, HashAlgorithmName.SHA256).Create(authority, from, to, [1]);
        return new(
            scratch.Write($"{name}.crt", own.ExportCertificatePem()),
            scratch.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem()),
            scratch.Write($"{name}.ca", authority.ExportCertificatePem())
        );
    }
}
