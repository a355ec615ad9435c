using Fleet.Abstractions.Chips;

namespace Fleet.Storage.Chips;

/// <summary>The chips whose agents have not been heard since a restore, and may hold something newer.</summary>
public sealed class RestoredChips(Database database)
{
    public Task<BackupHorizon?> FindAsync(string chip) =>
        database.LookupAsync(session =>
            session.Find(
                "SELECT generation, newest_rollout FROM restored_chips WHERE chip = ?1",
                row => new BackupHorizon(row.Long(), row.Long()),
                chip
            )
        );

    /// <param name="heldNewer">
    /// True where the agent's order was adopted. It then stands against an assignment too.
    /// </param>
    public Task SettleAsync(string chip, bool heldNewer) =>
        database.WriteAsync(transaction =>
        {
            transaction.Session.Execute("DELETE FROM restored_chips WHERE chip = ?1", chip);
            Rollouts.Claims.YieldToManualChange(transaction.Session, heldNewer ? [chip] : []);
        });
}
