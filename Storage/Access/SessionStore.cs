namespace Fleet.Storage.Access;

/// <summary>Sessions live in the database, so that any node knows them and signing out really ends them.</summary>
public sealed class SessionStore(Database database)
{
    private const int MostPerToken = 100;

    public Task CreateAsync(string hash, string tokenHash, bool oneTime, DateTimeOffset now, TimeSpan lifetime) =>
        database.WriteAsync(transaction =>
        {
            transaction.Session.Execute(
                """
                DELETE FROM sessions WHERE expires_at <= ?1
                  OR (token_hash = ?2 AND hash NOT IN (
                      SELECT hash FROM sessions WHERE token_hash = ?2 ORDER BY expires_at DESC LIMIT ?3))
                """,
                now,
                tokenHash,
                MostPerToken - 1
            );
            transaction.Session.Execute(
                "INSERT INTO sessions (hash, token_hash, expires_at, one_time) VALUES (?1, ?2, ?3, ?4)",
                hash,
                tokenHash,
                now + lifetime,
                oneTime
            );
        });

    /// <summary>The hash of the session's token, or null.</summary>
    public Task<string?> FindAsync(string hash, DateTimeOffset now) =>
        database.LookupAsync(session =>
            session.Find(
                "SELECT token_hash FROM sessions WHERE hash = ?1 AND one_time = 0 AND expires_at > ?2",
                row => row.Text(),
                hash,
                now
            )
        );

    /// <summary>
    /// Ends a session or spends a link. Returns the hash of its token, or null where it was not valid.
    /// </summary>
    public Task<string?> TakeAsync(string hash, bool oneTime, DateTimeOffset now) =>
        database.WriteAsync(transaction =>
            transaction.Session.Find(
                "DELETE FROM sessions WHERE hash = ?1 AND one_time = ?2 AND expires_at > ?3 RETURNING token_hash",
                row => row.Text(),
                hash,
                oneTime,
                now
            )
        );
}
