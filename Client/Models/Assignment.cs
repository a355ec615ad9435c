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

    /// <summary>The chips that hold the preset.</summary>
    public long Applied { get; init; }

    /// <summary>The chips on which a later push or manual change stands.</summary>
    public long Overridden { get; init; }

    /// <summary>The chips that were sent the preset, and do not hold it.</summary>
    public long Failed { get; init; }

    /// <summary>The chips that cannot carry the preset.</summary>
    public long Skipped { get; init; }

    /// <summary>The plan's warnings, in the answer to setting it alone.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
