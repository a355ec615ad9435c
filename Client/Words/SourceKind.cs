using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>What gave a chip its desired state.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<SourceKind>))]
public readonly record struct SourceKind(string Word) : IWord
{
    /// <summary>A change to that chip alone.</summary>
    public static SourceKind Manual => new("manual");

    /// <summary>A push.</summary>
    public static SourceKind Rollout => new("rollout");

    /// <summary>An assignment's rollout.</summary>
    public static SourceKind Assignment => new("assignment");

    /// <summary>Its agent, which held a newer state than the silo.</summary>
    public static SourceKind Agent => new("agent");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
