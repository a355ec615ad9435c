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

    [Alias("steer")]
    Task Steer(Steering steering);
}

/// <summary>A command, with what ties it to the one thing that its sender meant to grant.</summary>
/// <param name="Key">A command with a key that the rollout has already taken changes nothing.</param>
/// <param name="Wave">The wave that an approval is for.</param>
/// <param name="SeenReason">The reason for the pause that the sender was shown.</param>
[GenerateSerializer, Immutable, Alias("steering")]
public sealed record Steering(
    [property: Id(0)] RolloutCommand Command,
    [property: Id(1)] string Actor,
    [property: Id(2)] string? Key = null,
    [property: Id(3)] int? Wave = null,
    [property: Id(4)] string? SeenReason = null
);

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
