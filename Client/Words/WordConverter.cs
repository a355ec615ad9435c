using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>A value that travels as text. It is no enum, so that a newer silo's words arrive whole.</summary>
internal interface IWord
{
    string Word { get; init; }
}

internal sealed class WordConverter<T> : JsonConverter<T>
    where T : struct, IWord
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        new() { Word = reader.GetString() ?? "" };

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.Word);
}
