using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>What a set of files does to one item.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<ApplyAction>))]
public readonly record struct ApplyAction(string Word) : IWord
{
    /// <summary>It is new.</summary>
    public static ApplyAction Create => new("create");

    /// <summary>It differs.</summary>
    public static ApplyAction Change => new("change");

    /// <summary>The files lack it.</summary>
    public static ApplyAction Delete => new("delete");

    /// <summary>It is the same.</summary>
    public static ApplyAction Keep => new("keep");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
