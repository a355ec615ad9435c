using System.Collections.ObjectModel;

namespace Fleet.Client;

/// <summary>Counts of chips by value. A value that no chip has is left out.</summary>
public sealed record Summary : Reply
{
    /// <summary>All matching chips.</summary>
    public long Total { get; init; }

    /// <summary>By part number.</summary>
    public IReadOnlyDictionary<string, long> Part { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>By the word of their connection.</summary>
    public IReadOnlyDictionary<string, long> Connection { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>By the word of their sync state.</summary>
    public IReadOnlyDictionary<string, long> Sync { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>By the word of their load state.</summary>
    public IReadOnlyDictionary<string, long> Load { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>By the word of their lock state.</summary>
    public IReadOnlyDictionary<string, long> Lock { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>By their last preset.</summary>
    public IReadOnlyDictionary<string, long> Preset { get; init; } = ReadOnlyDictionary<string, long>.Empty;
}
