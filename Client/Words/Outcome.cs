using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>What a rollout has done to one chip.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<Outcome>))]
public readonly record struct Outcome(string Word) : IWord
{
    /// <summary>Not yet sent, read back or soaked.</summary>
    public static Outcome Waiting => new("waiting");

    /// <summary>Read back, and through the health gate.</summary>
    public static Outcome Succeeded => new("succeeded");

    /// <summary>It refused, stayed silent or lost its picture.</summary>
    public static Outcome Failed => new("failed");

    /// <summary>The rollout left it alone, or a later change took it over.</summary>
    public static Outcome Skipped => new("skipped");

    /// <summary>Its agent was offline.</summary>
    public static Outcome Deferred => new("deferred");

    /// <summary>It has its earlier settings again.</summary>
    public static Outcome RolledBack => new("rolledBack");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
