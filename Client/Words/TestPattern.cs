using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>A picture that the silo draws.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<TestPattern>))]
public readonly record struct TestPattern(string Word) : IWord
{
    /// <summary>The other four, one above the other.</summary>
    public static TestPattern Card => new("card");

    /// <summary>Colour bars.</summary>
    public static TestPattern Bars => new("bars");

    /// <summary>Six packets, up to the format's bandwidth.</summary>
    public static TestPattern Multiburst => new("multiburst");

    /// <summary>A sweep up to the format's bandwidth.</summary>
    public static TestPattern Sweep => new("sweep");

    /// <summary>A sine-squared pulse and a bar.</summary>
    public static TestPattern PulseAndBar => new("pulse-and-bar");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
