namespace Fleet.Client;

/// <summary>A standing order that matching chips get a preset.</summary>
public sealed record AssignmentRequest : PacedRequest
{
    /// <summary>The highest wins a chip that several assignments match.</summary>
    public int? Priority { get; init; }
}

/// <summary>A standing order, and how far it has got.</summary>
public sealed record Assignment : PacedReply
{
    /// <summary>Its name.</summary>
    public string Name { get; init; } = "";

    /// <summary>Which chips. Empty means every chip.</summary>
    public string Selector { get; init; } = "";

    /// <summary>The preset's name.</summary>
    public string Preset { get; init; } = "";

    /// <summary>The highest wins a chip that several assignments match.</summary>
    public int Priority { get; init; }

    /// <summary>The chips that it wins.</summary>
    public long Chips { get; init; }

    /// <summary>Those of them that are still to get the preset.</summary>
    public long Pending { get; init; }

    /// <summary>The id of its latest rollout.</summary>
    public string? Rollout { get; init; }

    /// <summary>Why it writes no more chips until it is set again.</summary>
    public string? Held { get; init; }

    /// <summary>True where the preset has changed since it was set.</summary>
    public bool Outdated { get; init; }
}
