using System.Text.Json;
using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Fleet.Cli.Output;

/// <summary>JSON as YAML that reads back the same under YAML 1.1 and 1.2.</summary>
internal static partial class YamlText
{
    public static string Of(JsonElement value)
    {
        var text = new StringWriter();
        var emitter = new Emitter(text, bestIndent: 2, bestWidth: int.MaxValue);
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Emit(emitter, value);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
        return text.ToString();
    }

    private static void Emit(Emitter emitter, JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                emitter.Emit(new MappingStart());
                foreach (var field in value.EnumerateObject())
                {
                    emitter.Emit(Text(field.Name));
                    Emit(emitter, field.Value);
                }

                emitter.Emit(new MappingEnd());
                break;
            case JsonValueKind.Array:
                emitter.Emit(new SequenceStart(AnchorName.Empty, TagName.Empty, isImplicit: true, SequenceStyle.Block));
                foreach (var item in value.EnumerateArray())
                {
                    Emit(emitter, item);
                }

                emitter.Emit(new SequenceEnd());
                break;
            case JsonValueKind.String:
                emitter.Emit(Text(value.GetString()!));
                break;
            default:
                // YAML 1.1 takes 1E-05 for text, and 1.0E-05 for a number.
                emitter.Emit(new Scalar(BareMantissa().Replace(value.GetRawText(), "$0.0")));
                break;
        }
    }

    private static Scalar Text(string text)
    {
        var style = PlainWord().IsMatch(text) ? ScalarStyle.Plain : ScalarStyle.DoubleQuoted;
        return new Scalar(AnchorName.Empty, TagName.Empty, text, style, isPlainImplicit: true, isQuotedImplicit: true);
    }

    /// <summary>Text that no reader takes for a number, a date, a switch or null.</summary>
    [GeneratedRegex(
        @"^(?!(y|n|yes|no|on|off|true|false|null|e[-+]?[0-9]+)\z)[a-z][a-z0-9._/-]*\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex PlainWord();

    [GeneratedRegex("^-?[0-9]+(?=[eE])")]
    private static partial Regex BareMantissa();
}
