using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Registers;

namespace Fleet.Abstractions.Chips;

/// <summary>
/// A chip's own part in a rollout. The chip moves it on, so a rollout keeps nothing for each of its targets.
/// </summary>
/// <param name="Deadline">The timeout while waiting for a read-back, or the end of the soak.</param>
/// <param name="Gated">True where the chip had a load or lock before the change.</param>
/// <param name="Before">The registers that a rollback would restore.</param>
public sealed record ChipProgress(
    long Rollout,
    int Wave,
    Stage Stage,
    DateTimeOffset Deadline,
    TimeSpan Soak,
    bool Gated,
    RegisterBits Before,
    string? Reason = null
);
