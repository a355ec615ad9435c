using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Fleet.Input;

namespace Fleet.Silo;

internal sealed record ServerCertificate(X509Certificate2 Leaf, X509Certificate2Collection Chain)
{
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

        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(file);
            return new ServerCertificate(X509Certificate2.CreateFromPemFile(file, settings.KeyFile), chain);
        }
        catch (Exception error)
            when (error is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"cannot load the certificate {file} with its key: {error.Message}");
        }
    }
}
