using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>The value of a chip's setting: a word such as <c>bypass</c>, or a number.</summary>
/// <param name="Text">The word, or the number's digits.</param>
[JsonConverter(typeof(Converter))]
public readonly record struct SettingValue(string Text)
{
    /// <summary>Null where the value is a word.</summary>
    public int? Number =>
        int.TryParse(Text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    /// <summary>A word.</summary>
    public static implicit operator SettingValue(string word) => new(word);

    /// <summary>A number.</summary>
    public static implicit operator SettingValue(int number) => new(number.ToString(CultureInfo.InvariantCulture));

    /// <inheritdoc/>
    public override string ToString() => Text;

    private sealed class Converter : JsonConverter<SettingValue>
    {
        public override SettingValue Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => new(JsonElement.ParseValue(ref reader).ToString());

        public override void Write(Utf8JsonWriter writer, SettingValue value, JsonSerializerOptions options)
        {
            if (value.Number is { } number)
            {
                writer.WriteNumberValue(number);
            }
            else
            {
                writer.WriteStringValue(value.Text);
            }
        }
    }
}
