using System.Text;
using Fleet.Chips.Presets;
using Fleet.Input;

namespace Fleet.Tests.Files;

public class PresetFileTests
{
    private const string Clean =
        "name: lobby-hd\nformat: 720p60\nsignal: ypbpr\nsettings:\n  max7472: { input: b, cutoffCode: 220, power: "
        + "on } # Café\n";
    private const string Canonical =
        """{"name":"lobby-hd","format":"720p60","signal":"ypbpr","timing":null,"settings":{"max7472":{"power":"on","cutoffCode":220,"input":"b"}},"builtIn":false}""";

    public static TheoryData<string, byte[]> Variants =>
        new()
        {
            { "clean", Encoding.UTF8.GetBytes(Clean) },
            { "byte-order mark", [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(Clean)] },
            { "UTF-16", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Clean)] },
            { "UTF-16 big-endian, unmarked", Encoding.BigEndianUnicode.GetBytes(Clean) },
            { "Windows-1252", Encoding.Latin1.GetBytes(Clean) },
            {
                "CRLF and blank lines",
                Encoding.UTF8.GetBytes(Clean.Replace("\n", "\r\n\r\n", StringComparison.Ordinal))
            },
            { "upper case", Encoding.UTF8.GetBytes(Clean.ToUpperInvariant()) },
            {
                "spaces, true and hex",
                "' name ': ' Lobby-HD '\nformat : 720p60\nsignal: ypbpr\nsettings: {max7472: {input: B, cutoffCode: 0xDC, power: true}}"u8.ToArray()
            },
            { "JSON with tabs", Encoding.UTF8.GetBytes(Canonical.Replace(",", ",\n\t", StringComparison.Ordinal)) },
        };

    [Theory]
    [MemberData(nameof(Variants))]
    public void A_file_reads_the_same_however_it_was_saved(string how, byte[] file) =>
        Assert.True(Canonical == PresetDocument.ToJson(PresetDocument.Read(Document.ReadFile(file))), how);

    [Theory]
    [InlineData("720p60", "721p", "line 2, format: unknown format '721p'")]
    [InlineData("ypbpr", "cvbs", "line 3, signal: cvbs exists for 480i and 576i only")]
    [InlineData("max7472", "max7471", "line 5, settings.max7471: unknown part")]
    [InlineData("max7472", "max7469", "unknown setting 'input'")]
    [InlineData("220", "256", "line 5, settings.max7472.cutoffCode: '256' is out of range: use 0 to 255")]
    [InlineData("220", "22.5", "is not a whole number")]
    [InlineData("input: b", "input: d", "Valid choices: a, b, c.")]
    [InlineData("input: b", "input: b, INPUT: c", "given twice")]
    [InlineData("input: b", "input: ", "'input' has no value")]
    [InlineData("signal", "singal", "Did you mean 'signal'?")]
    [InlineData(" }", "", "malformed YAML")]
    [InlineData("lobby-hd", "a/b", "not a valid preset name")]
    public void A_mistake_is_named_with_its_place(string right, string wrong, string message)
    {
        var file = Encoding.UTF8.GetBytes(Clean.Replace(right, wrong, StringComparison.Ordinal));
        Assert.Contains(
            message,
            Assert.Throws<InvalidInputException>(() => PresetDocument.Read(Document.ReadFile(file))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_preset_with_its_own_timing_survives_storage()
    {
        var file =
            "name: panel\nsignal: rgbhv\ntiming: { width: 480, height: 272, totalWidth: 525, totalHeight: 286, pixelClockMhz: 9.01 }"u8;
        var stored = PresetDocument.FromJson(PresetDocument.ToJson(PresetDocument.Read(Document.ReadFile(file))));
        Assert.Equal(new("custom", 480, 272, 525, 286, 9.01, Fleet.Chips.Video.SyncPolarity.Negative), stored.Format);
    }

    [Theory]
    [InlineData("250ms", 250)]
    [InlineData("1.5s", 1500)]
    [InlineData("1h30m", 5_400_000)]
    [InlineData("0", 0)]
    public void Durations_are_text(string text, long milliseconds) =>
        Assert.Equal(
            TimeSpan.FromMilliseconds(milliseconds),
            DurationText.Parse(text, TimeSpan.Zero, TimeSpan.FromDays(1))
        );

    [Theory]
    [InlineData("30")]
    [InlineData("-1s")]
    [InlineData("999999999999d")]
    public void A_duration_needs_a_unit_and_has_a_range(string text) =>
        Assert.Throws<InvalidInputException>(() => DurationText.Parse(text, TimeSpan.Zero, TimeSpan.FromDays(1)));
}
