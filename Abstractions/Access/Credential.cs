namespace Fleet.Abstractions.Access;

/// <summary>A stored token. Its secret is shown once, and only the hash is kept.</summary>
public sealed record Credential(CredentialKind Kind, string Name, string Hash, DateTimeOffset CreatedAt)
{
    public Role Role { get; init; }

    public string Scope { get; init; } = "";

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>How many more agents an enrolment token may enrol.</summary>
    public long? UsesLeft { get; init; }

    public bool IsValidAt(DateTimeOffset now) => !(ExpiresAt <= now);
}

public enum CredentialKind
{
    User,
    Agent,
    Enrolment,
}
