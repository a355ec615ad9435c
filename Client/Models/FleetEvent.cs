using System.Text.Json;

namespace Fleet.Client;

/// <summary>One entry of the history.</summary>
public sealed record FleetEvent : Reply
{
    /// <summary>Rises in the order of commits.</summary>
    public string Id { get; init; } = "";

    /// <summary>When it happened.</summary>
    public DateTimeOffset At { get; init; }

    /// <summary>What it is about.</summary>
    public EventKind Kind { get; init; }

    /// <summary>The chip that it concerns.</summary>
    public string? Chip { get; init; }

    /// <summary>The agent that it concerns.</summary>
    public string? Agent { get; init; }

    /// <summary>The rollout that it concerns.</summary>
    public string? Rollout { get; init; }

    /// <summary>The name of the token that asked for it.</summary>
    public string? Actor { get; init; }

    /// <summary>What happened, in words.</summary>
    public string Message { get; init; } = "";

    /// <summary>The subject before. Its shape depends on the kind.</summary>
    public JsonElement? Before { get; init; }

    /// <summary>The subject afterwards.</summary>
    public JsonElement? After { get; init; }
}

/// <summary>Narrows events. Each member that is given must match.</summary>
public sealed record EventFilter
{
    /// <summary>Only the events of chips that match now.</summary>
    public string? Selector { get; init; }

    /// <summary>Only this chip's.</summary>
    public string? Chip { get; init; }

    /// <summary>Only this agent's and its chips'.</summary>
    public string? Agent { get; init; }

    /// <summary>Only this rollout's.</summary>
    public string? Rollout { get; init; }

    /// <summary>Only this kind.</summary>
    public EventKind? Kind { get; init; }

    /// <summary>From this time.</summary>
    public Moment? Since { get; init; }

    /// <summary>Before this time.</summary>
    public Moment? Until { get; init; }
}
