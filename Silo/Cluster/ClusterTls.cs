using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace Fleet.Silo.Cluster;

/// <summary>
/// Mutual TLS between nodes with nothing to hand out: each shows the certificate that is kept in the database, and
/// accepts no other. Whoever can read that database can already change the fleet.
/// </summary>
internal sealed class ClusterTls(string pem)
{
    private const string Name = "fleet-cluster";

    public void Configure(TlsOptions tls)
    {
        var certificate = X509Certificate2.CreateFromPem(pem, pem);
        tls.LocalCertificate = certificate;
        tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (remote, _, _) =>
            remote.RawDataMemory.Span.SequenceEqual(certificate.RawDataMemory.Span);
        tls.OnAuthenticateAsClient = (_, client) => client.TargetHost = Name;
    }

    public static string CreateCertificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest($"CN={Name}", key, HashAlgorithmName.SHA256).CreateSelfSigned(
            DateTimeOffset.UnixEpoch,
            DateTimeOffset.UtcNow.AddYears(100)
        );
        return $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}";
    }
}
