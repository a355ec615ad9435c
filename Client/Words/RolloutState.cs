using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>Where a rollout stands.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<RolloutState>))]
public readonly record struct RolloutState(string Word) : IWord
{
    /// <summary>It is sending or watching a wave.</summary>
    public static RolloutState Running => new("running");

    /// <summary>It waits for an operator.</summary>
    public static RolloutState Paused => new("paused");

    /// <summary>It is restoring the earlier settings.</summary>
    public static RolloutState RollingBack => new("rolling-back");

    /// <summary>It has ended, with no chip failed or deferred.</summary>
    public static RolloutState Succeeded => new("succeeded");

    /// <summary>It has ended short of its goal.</summary>
    public static RolloutState Partial => new("partial");

    /// <summary>It has been undone.</summary>
    public static RolloutState RolledBack => new("rolled-back");

    /// <summary>It was stopped, and its chips were left as they were.</summary>
    public static RolloutState Cancelled => new("cancelled");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
