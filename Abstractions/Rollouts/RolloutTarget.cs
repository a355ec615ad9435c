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
)
{
    public Fitness Fitness { get; init; }

    /// <summary>Why the plan must leave it alone, whatever it can carry.</summary>
    public string? Excluded { get; init; }
}

/// <summary>How much a chip can prove as a canary, best first.</summary>
public enum Fitness
{
    Well = 0,
    SwitchedOff = 1,

    /// <summary>It has no load or lock.</summary>
    Dark = 2,

    /// <summary>It answers, but does not hold its settings.</summary>
    Troubled = 3,
    Unreachable = 4,
    Offline = 5,
}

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
public sealed record RevertTarget(RolloutTarget Target, ChipIntent Undo, RegisterBits Before)
{
    /// <summary>
    /// The chip's row in the rollout that <see cref="Undo"/> comes from, where that is rolled back too.
    /// </summary>
    public RevertTarget? Beneath { get; init; }
}
