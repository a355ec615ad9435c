namespace Fleet.Client;

/// <summary>A stretch of a list.</summary>
public sealed record Page<T> : Reply
    where T : Reply
{
    /// <summary>The items, in the list's order.</summary>
    public IReadOnlyList<T> Items { get; init; } = [];

    /// <summary>How many items the whole list has.</summary>
    public long Total { get; init; }

    /// <summary>Where the following stretch starts. Null at the end of the list.</summary>
    public string? Next { get; init; }
}
