using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>Whether a chip or an agent is in contact.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<Connection>))]
public readonly record struct Connection(string Word) : IWord
{
    /// <summary>In contact.</summary>
    public static Connection Online => new("online");

    /// <summary>The agent is away.</summary>
    public static Connection Offline => new("offline");

    /// <summary>The agent is there, and the chip does not answer.</summary>
    public static Connection Unreachable => new("unreachable");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
