using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>Whether an alarm stands.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<AlarmState>))]
public readonly record struct AlarmState(string Word) : IWord
{
    /// <summary>The fault is there, or has only just ended.</summary>
    public static AlarmState Active => new("active");

    /// <summary>The fault has stayed away.</summary>
    public static AlarmState Cleared => new("cleared");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
