using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>Whether a chip has its assignment's preset.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<ClaimState>))]
public readonly record struct ClaimState(string Word) : IWord
{
    /// <summary>It holds the preset.</summary>
    public static ClaimState Applied => new("applied");

    /// <summary>It is still to get it.</summary>
    public static ClaimState Pending => new("pending");

    /// <summary>It is still to get it, and the assignment is held.</summary>
    public static ClaimState Held => new("held");

    /// <summary>A later push or manual change stands.</summary>
    public static ClaimState Overridden => new("overridden");

    /// <summary>It was sent the preset, and does not hold it.</summary>
    public static ClaimState Failed => new("failed");

    /// <summary>It cannot carry the preset.</summary>
    public static ClaimState Skipped => new("skipped");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
