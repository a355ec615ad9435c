using Fleet.Abstractions.Rollouts;

namespace Fleet.Grains.Rollouts;

internal enum RolloutAction
{
    None,
    Send,
    Revert,
    EndSoak,

    /// <summary>The wave would pass, once its agents have been heard from.</summary>
    CallRoll,

    /// <summary>None of the wave's chips could be written, so others should stand in.</summary>
    Recast,
}

/// <param name="Next">The state to store before acting.</param>
/// <param name="Chips">The most chips to act on.</param>
/// <param name="FailureBudget">How many more failures the limit allows.</param>
internal sealed record RolloutDecision(
    Rollout Next,
    RolloutAction Action = RolloutAction.None,
    int Chips = RolloutRules.ChipsPerPass,
    long FailureBudget = long.MaxValue
)
{
    /// <summary>When the maintenance window closes on a send.</summary>
    public DateTimeOffset? ClosesAt { get; init; }
}

/// <summary>What a pass knows beside the stored state.</summary>
/// <param name="SeenSince">Since when the silo has been able to see.</param>
/// <param name="HeardFromAll">
/// True where every agent of the open wave has reported since the wave was ready to pass.
/// </param>
internal readonly record struct Outlook(DateTimeOffset Now, DateTimeOffset SeenSince, bool HeardFromAll = false);
