using Fleet.Abstractions.Chips;
using Fleet.Chips;
using Fleet.Chips.Registers;

namespace Fleet.Abstractions.Rollouts;

/// <summary>A chip as a plan sees it.</summary>
/// <param name="Current">Its registers with its desired settings laid over them.</param>
/// <param name="Labels">Only the labels that its part's preset rule looks at.</param>
public readonly record struct Candidate(
    string Id,
    Part Part,
    string? Agent,
    bool Gone,
    ulong Unwired,
    RegisterBits Current,
    IReadOnlyDictionary<string, string> Labels
);

/// <summary>One chip's row in a rollout.</summary>
public readonly record struct RolloutTarget(
    string Chip,
    Part Part,
    int Wave,
    Stage Stage,
    RegisterBits Settings,
    string? Reason = null
);

/// <summary>A row with what a rollback needs.</summary>
public sealed record RevertTarget(RolloutTarget Target, ChipIntent Undo, RegisterBits Before);
