using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Fleet.Input;

namespace Fleet.Silo;

/// <summary>The certificate that new connections are shown. Open ones are not touched by a renewal.</summary>
internal sealed class ServerCertificate
{
    private readonly string _file;
    private readonly string _keyFile;
    private (string Chain, string Key) _pem;
    private volatile SslStreamCertificateContext? _context;

    private ServerCertificate(string file, string keyFile)
    {
        _file = file;
        _keyFile = keyFile;
    }

    public SslStreamCertificateContext? Context => _context;

    public static ServerCertificate? Load(SiloSettings settings)
    {
        if (settings.CertificateFile is not { } file)
        {
            if (settings.KeyFile is not null)
            {
                throw new InvalidInputException("--key needs --cert.");
            }

            return null;
        }

        var certificate = new ServerCertificate(file, settings.KeyFile ?? file);
        certificate.Reload();
        return certificate;
    }

    /// <summary>True where the files have changed. Files that cannot be used leave the certificate as it is.</summary>
    public bool Reload()
    {
        try
        {
            var pem = (Chain: File.ReadAllText(_file), Key: File.ReadAllText(_keyFile));
            if (pem == _pem)
            {
                return false;
            }

            var chain = new X509Certificate2Collection();
            chain.ImportFromPem(pem.Chain);
            var leaf = X509Certificate2.CreateFromPem(pem.Chain, pem.Key);
            _context = SslStreamCertificateContext.Create(leaf, chain, offline: true);
            _pem = pem;
            return true;
        }
        catch (Exception error)
            when (error is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"cannot load the certificate {_file} with its key: {error.Message}");
        }
    }
}
