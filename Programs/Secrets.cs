using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Fleet.Programs;

/// <summary>Makes, hashes and fetches tokens.</summary>
public static class Secrets
{
    private const string Prefix = "fleet_";

    public static string New() => Prefix + Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));

    public static bool LooksGenerated(string secret) =>
        secret.Length == Prefix.Length + 43 && secret.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>A fast hash is enough for 256 random bits.</summary>
    public static string Hash(string secret) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    /// <exception cref="IOException">The value could not travel in a header.</exception>
    public static string? FromEnvironment(string variable) =>
        Environment.GetEnvironmentVariable(variable)?.Trim() switch
        {
            null or "" => null,
            var secret when secret.AsSpan().ContainsAnyExceptInRange(' ', '~') => throw new IOException(
                $"{variable} may hold only printable ASCII characters."
            ),
            var secret => secret,
        };
}
