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
    [Stage.Sent, Stage.Soaking, Stage.Succeeded, Stage.Failed, Stage.Deferred, Stage.Superseded];

    public static Outcome ToOutcome(this Stage stage) =>
        stage switch
        {
            Stage.Queued or Stage.Sent or Stage.Soaking or Stage.Reverting => Outcome.Waiting,
            Stage.Succeeded => Outcome.Succeeded,
            Stage.Failed or Stage.RevertFailed or Stage.Undeliverable => Outcome.Failed,
            Stage.Deferred or Stage.RevertDeferred => Outcome.Deferred,
            Stage.RolledBack => Outcome.RolledBack,
            _ => Outcome.Skipped,
        };

    public static bool AwaitsChange(this Stage stage) => stage is Stage.Sent or Stage.Soaking or Stage.Deferred;

    public static bool AwaitsRevert(this Stage stage) =>
        stage is Stage.Reverting or Stage.RevertDeferred or Stage.RevertFailed;
}
