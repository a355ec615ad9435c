using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Fleet.Abstractions.Access;

/// <summary>A stored token. Its secret is shown once, and only the hash is kept.</summary>
public sealed record Credential(CredentialKind Kind, string Name, string Hash, DateTimeOffset CreatedAt)
{
    public Role Role { get; init; }

    public string Scope { get; init; } = "";

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>How many more agents an enrolment token may enrol.</summary>
    public long? UsesLeft { get; init; }

    public static string NewSecret() => $"fleet_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";

    public static bool LooksGenerated(string secret) => secret.Length == 49 && secret.StartsWith("fleet_", StringComparison.Ordinal);

    /// <summary>A fast hash is enough for 256 random bits.</summary>
    public static string HashOf(string secret) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    public bool IsValidAt(DateTimeOffset now) => !(ExpiresAt <= now);
}

public enum CredentialKind
{
    User,
    Agent,
    Enrolment,
}
