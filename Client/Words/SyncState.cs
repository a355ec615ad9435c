using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>How a chip's registers stand to what is desired.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<SyncState>))]
public readonly record struct SyncState(string Word) : IWord
{
    /// <summary>Nothing is desired.</summary>
    public static SyncState Unmanaged => new("unmanaged");

    /// <summary>A change awaits its read-back.</summary>
    public static SyncState Pending => new("pending");

    /// <summary>The desired settings were read back.</summary>
    public static SyncState InSync => new("in-sync");

    /// <summary>The registers have left the desired settings.</summary>
    public static SyncState Drifted => new("drifted");

    /// <summary>The change did not read back.</summary>
    public static SyncState Failed => new("failed");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
