namespace Fleet.Abstractions.Chips;

/// <summary>The newest generation of a chip, and the newest rollout, that a restored backup knew.</summary>
public sealed record BackupHorizon(long Generation, long NewestRollout);
