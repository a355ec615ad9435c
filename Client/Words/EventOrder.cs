using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>The order of a list of events.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<EventOrder>))]
public readonly record struct EventOrder(string Word) : IWord
{
    /// <summary>Oldest first.</summary>
    public static EventOrder Asc => new("asc");

    /// <summary>Newest first.</summary>
    public static EventOrder Desc => new("desc");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
