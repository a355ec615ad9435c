using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Fleet.Programs;

public static class PrivateAuthority
{
    /// <summary>A policy that trusts the certificates in a PEM file, and no others.</summary>
    /// <exception cref="IOException">With a message of one line for the user.</exception>
    public static X509ChainPolicy Trusting(string file)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(file);
        }
        catch (Exception error) when (error is CryptographicException or IOException or UnauthorizedAccessException)
        {
            throw new IOException($"cannot read the CA file {file}: {error.Message}");
        }

        if (policy.CustomTrustStore.Count == 0)
        {
            throw new IOException($"the CA file {file} holds no PEM certificate.");
        }

        return policy;
    }
}
