using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Programs;
using Fleet.Storage.Access;

namespace Fleet.Dashboard.Application.Access;

/// <summary>Lets a browser act as a token without holding it.</summary>
public sealed class SessionService(SessionStore sessions, Authenticator authenticator, FleetClock clock)
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    private static readonly TimeSpan LinkLifetime = TimeSpan.FromHours(1);

    /// <summary>Returns the new session's secret, or null where the token is wrong.</summary>
    public async Task<string?> SignInAsync(string token, string address) =>
        await authenticator.CheckAsync(CredentialKind.User, token, address) is { } credential
            ? await CreateAsync(credential.Hash, oneTime: false, Lifetime)
            : null;

    public Task<string> CreateLinkAsync(string tokenHash) => CreateAsync(tokenHash, oneTime: true, LinkLifetime);

    public async Task<string?> RedeemLinkAsync(string code) =>
        await sessions.TakeAsync(Secrets.Hash(code), oneTime: true, clock.Now) is { } tokenHash
            ? await CreateAsync(tokenHash, oneTime: false, Lifetime)
            : null;

    /// <summary>Null once the session has ended, or its token has expired or been revoked.</summary>
    public async Task<Caller?> CallerAsync(string sessionHash) =>
        await sessions.FindAsync(sessionHash, clock.Now) is { } tokenHash
        && await authenticator.FindAsync(CredentialKind.User, tokenHash) is { } credential
            ? Authenticator.CallerOf(credential)
            : null;

    public Task SignOutAsync(string sessionHash) => sessions.TakeAsync(sessionHash, oneTime: false, clock.Now);

    private async Task<string> CreateAsync(string tokenHash, bool oneTime, TimeSpan lifetime)
    {
        var secret = Secrets.New();
        await sessions.CreateAsync(Secrets.Hash(secret), tokenHash, oneTime, clock.Now, lifetime);
        return secret;
    }
}
