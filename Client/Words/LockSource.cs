using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>How a link's lock is known.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<LockSource>))]
public readonly record struct LockSource(string Word) : IWord
{
    /// <summary>From the deserializer's LOCK pin.</summary>
    public static LockSource Measured => new("measured");

    /// <summary>From the settings and the pixel clock.</summary>
    public static LockSource Inferred => new("inferred");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
