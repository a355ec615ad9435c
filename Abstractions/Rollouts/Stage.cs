namespace Fleet.Abstractions.Rollouts;

/// <summary>Where one chip stands in one rollout. The numbers are stored.</summary>
public enum Stage
{
    Queued = 0,

    /// <summary>The desired state is stored, and its read-back is awaited.</summary>
    Sent = 1,

    /// <summary>Read back, and waiting for the health gate.</summary>
    Soaking = 2,
    Succeeded = 3,
    Failed = 4,

    /// <summary>Never touched.</summary>
    Skipped = 5,
    Deferred = 6,

    /// <summary>Sent, then taken over by a later change before it was confirmed.</summary>
    Superseded = 7,
    Reverting = 8,
    RevertDeferred = 9,
    RevertFailed = 10,
    RolledBack = 11,

    /// <summary>Left as it is by a rollback, or deleted.</summary>
    Left = 12,

    /// <summary>The chip's grain could not be called.</summary>
    Undeliverable = 13,

    /// <summary>
    /// Written, and then failed while it was watched. Unlike other failures, this speaks against the preset.
    /// </summary>
    Harmed = 14,

    /// <summary>Written, with no load or lock either before or after. It proves nothing.</summary>
    Dark = 15,

    /// <summary>Written, and out of sight since its agent went away.</summary>
    Unseen = 16,
}

/// <summary>A stage as users see it.</summary>
public enum Outcome
{
    Waiting,
    Succeeded,
    Failed,
    Skipped,
    Deferred,
    RolledBack,
}

public static class StageExtensions
{
    public static IReadOnlyList<Stage> Revertible { get; } =
    [
        Stage.Sent,
        Stage.Soaking,
        Stage.Succeeded,
        Stage.Failed,
        Stage.Deferred,
        Stage.Superseded,
        Stage.Harmed,
        Stage.Dark,
        Stage.Unseen,
    ];

    public static Outcome ToOutcome(this Stage stage) =>
        stage switch
        {
            Stage.Queued or Stage.Sent or Stage.Soaking or Stage.Unseen or Stage.Reverting => Outcome.Waiting,
            Stage.Succeeded or Stage.Dark => Outcome.Succeeded,
            Stage.Failed or Stage.Harmed or Stage.RevertFailed or Stage.Undeliverable => Outcome.Failed,
            Stage.Deferred or Stage.RevertDeferred => Outcome.Deferred,
            Stage.RolledBack => Outcome.RolledBack,
            _ => Outcome.Skipped,
        };

    public static bool AwaitsChange(this Stage stage) =>
        stage is Stage.Sent or Stage.Soaking or Stage.Deferred or Stage.Unseen;

    /// <summary>Through its own gate, and watched only for as long as its wave is.</summary>
    public static bool HasPassed(this Stage stage) => stage is Stage.Succeeded or Stage.Dark;

    public static bool AwaitsRevert(this Stage stage) =>
        stage is Stage.Reverting or Stage.RevertDeferred or Stage.RevertFailed;
}
