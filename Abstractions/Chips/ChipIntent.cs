using Fleet.Chips.Keeping;

namespace Fleet.Abstractions.Chips;

/// <summary>A chip's desired state and where it came from.</summary>
/// <param name="Preset">The last preset that it was sent.</param>
public readonly record struct ChipIntent(DesiredState Desired, string? Preset, IntentSource Source, long? Rollout);

public enum IntentSource
{
    None,
    Manual,
    Rollout,

    /// <summary>The agent held a newer desired state than the silo, as after a restore from a backup.</summary>
    Agent,
}
