namespace Fleet.Abstractions.Rollouts;

/// <summary>One rollout, keyed by its number.</summary>
[Alias("rollout")]
public interface IRolloutGrain : IGrainWithIntegerKey
{
    /// <summary>Takes one bounded step from the stored state.</summary>
    [Alias("advance")]
    Task<Pass> Advance();

    [Alias("command")]
    Task Command(RolloutCommand command, string actor);
}

public enum Pass
{
    Worked,
    Waiting,
    Inactive,
}

public enum RolloutCommand
{
    Pause,
    Resume,
    Approve,
    Cancel,
    Rollback,
}
