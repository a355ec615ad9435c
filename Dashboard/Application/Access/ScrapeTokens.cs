using System.Collections.Concurrent;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Programs;

namespace Fleet.Dashboard.Application.Access;

/// <summary>
/// Marks an endpoint that gives nothing from the database while that is down, and must then still answer.
/// </summary>
public sealed record OutlastsStorage;

/// <summary>Lets a scraper go on through an outage of the database, in which its token cannot be looked up.</summary>
internal sealed class ScrapeTokens(Authenticator authenticator, FleetClock clock)
{
    private const int MostRemembered = 1000;

    private static readonly TimeSpan LookupLimit = TimeSpan.FromSeconds(2);

    /// <summary>A token that has not scraped for this long may have been revoked unnoticed.</summary>
    private static readonly TimeSpan LongestGap = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<string, (Credential Credential, DateTimeOffset UsedAt)> _recent = new();

    public async Task<Credential?> CheckAsync(string secret, string address)
    {
        var hash = Secrets.Hash(secret);
        var credential = await LookUpAsync(secret, hash, address);
        if (credential is null)
        {
            _recent.TryRemove(hash, out _);
            return null;
        }

        if (_recent.Count >= MostRemembered)
        {
            _recent.Clear();
        }

        _recent[hash] = (credential, clock.Now);
        return credential;
    }

    private async Task<Credential?> LookUpAsync(string secret, string hash, string address)
    {
        var recent = Recall(hash);
        var lookup = authenticator.CheckAsync(CredentialKind.User, secret, address);
        try
        {
            return await (recent is null ? lookup : lookup.WaitAsync(LookupLimit));
        }
        catch (Exception error) when (recent is not null && error is StorageUnavailableException or TimeoutException)
        {
            return recent;
        }
    }

    private Credential? Recall(string hash)
    {
        var isRecent = _recent.TryGetValue(hash, out var last) && (clock.Now - last.UsedAt).Duration() < LongestGap;
        return isRecent && last.Credential.IsValidAt(clock.Now) ? last.Credential : null;
    }
}
