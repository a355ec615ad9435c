using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Fleet.Tests.Support;

/// <summary>A private certificate authority and one certificate for 127.0.0.1, as PEM files.</summary>
internal sealed record TestAuthority(string CaFile, string CertificateFile, string KeyFile)
{
    public static TestAuthority Create(ScratchFolder folder, string name)
    {
        using var caKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var from = DateTimeOffset.UtcNow.AddDays(-1);
        var to = DateTimeOffset.UtcNow.AddDays(1);
        var caRequest = new CertificateRequest($"CN={name} authority", caKey, HashAlgorithmName.SHA256);
        caRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var authority = caRequest.CreateSelfSigned(from, to);

        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.Create(authority, from, to, [1]);
        return new TestAuthority(
            folder.Write($"{name}-ca.pem", authority.ExportCertificatePem()),
            folder.Write($"{name}.pem", certificate.ExportCertificatePem()),
            folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem())
        );
    }
}
