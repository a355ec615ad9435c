using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>Whether a serial link carries video.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<LockState>))]
public readonly record struct LockState(string Word) : IWord
{
    /// <summary>It does.</summary>
    public static LockState Locked => new("locked");

    /// <summary>It is settling after a change.</summary>
    public static LockState Locking => new("locking");

    /// <summary>It does not.</summary>
    public static LockState Unlocked => new("unlocked");

    /// <summary>It cannot be read now.</summary>
    public static LockState Unknown => new("unknown");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
