using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>What a token may do.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<Role>))]
public readonly record struct Role(string Word) : IWord
{
    /// <summary>Read, plan and render.</summary>
    public static Role Viewer => new("viewer");

    /// <summary>Also change chips, presets, rollouts and alarms.</summary>
    public static Role Operator => new("operator");

    /// <summary>Also manage tokens, agents and webhooks.</summary>
    public static Role Admin => new("admin");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
