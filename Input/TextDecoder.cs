using System.Text;
using System.Text.RegularExpressions;

namespace Fleet.Input;

/// <summary>Turns a user's file into text, however an editor or a spreadsheet saved it.</summary>
public static partial class TextDecoder
{
    private static readonly Encoding Utf8 = new UTF8Encoding(false, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16Little = new UnicodeEncoding(false, false, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16Big = new UnicodeEncoding(true, false, throwOnInvalidBytes: true);
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        string text;
        try
        {
            text = bytes switch
            {
                [0xEF, 0xBB, 0xBF, .. var rest] => Utf8.GetString(rest),
                [0xFF, 0xFE, 0, 0, .. var rest] => new UTF32Encoding(false, false, true).GetString(rest),
                [0xFF, 0xFE, .. var rest] => Utf16Little.GetString(rest),
                [0xFE, 0xFF, .. var rest] => Utf16Big.GetString(rest),
                [not 0, 0, ..] => Utf16Little.GetString(bytes),
                [0, not 0, ..] => Utf16Big.GetString(bytes),
                _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Utf8.GetString(bytes) : DecodeLegacy(bytes),
            };
        }
        catch (DecoderFallbackException)
        {
            throw new InvalidInputException(
                "the text is not valid in the encoding that its first bytes announce. Save it as UTF-8."
            );
        }

        // Some Windows tools end a file with Ctrl-Z.
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            throw new InvalidInputException("this is not a text file: it holds NUL bytes. Save it as UTF-8 text.");
        }

        return text.TrimEnd('\x1A');
    }

    /// <summary>
    /// Nothing in a file names its code page, so text that Windows-1252 would turn into nonsense is refused.
    /// </summary>
    private static string DecodeLegacy(ReadOnlySpan<byte> bytes)
    {
        var (legacyLine, utf8Line) = FirstLinesBeyondAscii(bytes);
        var text = Windows1252.GetString(bytes);
        if (NotWestern().Match(text) is { Success: true } odd && utf8Line < 0)
        {
            throw new InvalidInputException(
                $"line {text.AsSpan(0, odd.Index).Count('\n') + 1} is neither UTF-8 nor Western European text. "
                    + "Save the file as UTF-8."
            );
        }

        if (utf8Line >= 0)
        {
            throw new InvalidInputException(
                $"line {utf8Line + 1} is UTF-8 but line {legacyLine + 1} has bytes that are not. "
                    + "Save the whole file as UTF-8."
            );
        }

        return text;
    }

    /// <summary>
    /// The index of the first line with bytes that are not UTF-8, and of the first with UTF-8, or -1.
    /// </summary>
    private static (int Legacy, int Utf8) FirstLinesBeyondAscii(ReadOnlySpan<byte> bytes)
    {
        var legacyLine = -1;
        var utf8Line = -1;
        var index = -1;
        foreach (var range in bytes.Split((byte)'\n'))
        {
            index++;
            if (Ascii.IsValid(bytes[range]))
            {
                continue;
            }

            var line = Encoding.UTF8.GetString(bytes[range]);
            var isLegacy = line.Contains('\uFFFD', StringComparison.Ordinal);
            if (isLegacy && legacyLine < 0)
            {
                legacyLine = index;
            }

            // Two legacy letters in a row may happen to spell one in UTF-8.
            var decoded = line.Count(character => character is > '\x7F' and not '\uFFFD');
            if (utf8Line < 0 && decoded > (isLegacy ? 1 : 0))
            {
                utf8Line = index;
            }
        }

        return (legacyLine, utf8Line);
    }

    /// <summary>
    /// A byte that Windows-1252 lacks, or four in a row from outside ASCII that are not one repeated mark.
    /// </summary>
    [GeneratedRegex(@"[\x80-\x9F]|([^\x00-\x7F])(?!\1)[^\x00-\x7F]{3}")]
    private static partial Regex NotWestern();
}
