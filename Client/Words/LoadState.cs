using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>Whether an amplifier senses a display.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<LoadState>))]
public readonly record struct LoadState(string Word) : IWord
{
    /// <summary>A load is connected.</summary>
    public static LoadState Present => new("present");

    /// <summary>No load is connected.</summary>
    public static LoadState Absent => new("absent");

    /// <summary>The chip cannot tell now.</summary>
    public static LoadState Unknown => new("unknown");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
