using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>What a rollout does past its failure limit.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<OnFailure>))]
public readonly record struct OnFailure(string Word) : IWord
{
    /// <summary>It waits for an operator.</summary>
    public static OnFailure Pause => new("pause");

    /// <summary>It restores the earlier settings.</summary>
    public static OnFailure Rollback => new("rollback");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
