using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>A disturbance of a simulated chip.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<Fault>))]
public readonly record struct Fault(string Word) : IWord
{
    /// <summary>Takes its load or cable away.</summary>
    public static Fault Unplug => new("unplug");

    /// <summary>Puts that back.</summary>
    public static Fault Plug => new("plug");

    /// <summary>It stops answering.</summary>
    public static Fault Nack => new("nack");

    /// <summary>It answers and obeys again.</summary>
    public static Fault Answer => new("answer");

    /// <summary>It loses its registers.</summary>
    public static Fault PowerCycle => new("power-cycle");

    /// <summary>It acknowledges writes and ignores them.</summary>
    public static Fault Stuck => new("stuck");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
