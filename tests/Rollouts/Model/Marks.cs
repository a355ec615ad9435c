using Fleet.Chips;
using Fleet.Chips.Keeping;

namespace Fleet.Tests.Rollouts.Model;

/// <summary>
/// Each preset has a pixel clock of its own, so what a chip holds tells whose it is, whatever the silo says.
/// </summary>
internal static class Marks
{
    public const string None = "none";
    public const string Manual = "manual";
    public const int ManualCode = 7;

    /// <summary>An episode pushes each of the first eight at most once. Assignments use the rest.</summary>
    public const int ForPushes = 8;

    public const int Presets = 12;

    public static string Preset(int number) => $"p{number}";

    /// <summary>True for a preset that puts a link into the wrong range.</summary>
    public static bool IsHarmful(string mark) => mark is "p2" or "p5" or "p11";

    public static object Document(int number) =>
        new
        {
            name = Preset(number),
            signal = "rgbhv",
            timing = new
            {
                width = 320,
                height = 240,
                totalWidth = 408,
                totalHeight = 262,
                pixelClockMhz = 11 + (number * 0.5),
            },
            settings = new
            {
                max9247 = new { range = IsHarmful(Preset(number)) ? 0 : 2 },
                max7472 = new { cutoffCode = 100 + number },
            },
        };

    public static string Of(Part part, DesiredState desired)
    {
        var code = part.Map.Settings.FirstOrDefault(setting => setting.Name == "cutoffCode")?.Decode(desired.Settings);
        return desired.PixelClockMhz switch
        {
            _ when code is ManualCode => Manual,
            { } clock => Preset((int)Math.Round((clock - 11) * 2)),
            null => None,
        };
    }
}
