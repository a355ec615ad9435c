using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>An answer of the silo, or one item of a list.</summary>
public abstract record Reply
{
    /// <summary>All that the silo sent, with any fields that this version has no member for.</summary>
    [JsonIgnore]
    public JsonElement Json { get; private set; }

    /// <summary>Keeps the JSON that this was read from.</summary>
    internal void Keep(JsonElement json) => Json = json;
}
