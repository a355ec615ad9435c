using Fleet.Chips.Video;
using Fleet.Input;

namespace Fleet.Chips.Presets;

/// <summary>A preset's own timing, for a panel that no built-in format describes.</summary>
public sealed record PresetTiming(
    int Width,
    int Height,
    int TotalWidth,
    int TotalHeight,
    double PixelClockMhz,
    string SyncPolarity
)
{
    private const int MostPixels = 8192;
    private const int LeastBlanking = 8;

    internal static PresetTiming From(VideoFormat format) =>
        new(
            format.Width,
            format.Height,
            format.TotalWidth,
            format.TotalHeight,
            format.PixelClockMhz,
            format.SyncPolarity.Word()
        );

    internal static VideoFormat Read(Node node, Node? formatName)
    {
        var name = formatName?.Parse(text => Names.Parse("format name", text)) ?? "custom";
        if (VideoFormat.BuiltIn.Any(format => format.Name == name))
        {
            throw node.Error($"{name} has its own timing. Remove 'timing', or give the format a new name.");
        }

        var fields = node.Fields("width", "height", "totalWidth", "totalHeight", "pixelClockMhz", "syncPolarity");
        var width = fields.Required("width").WholeNumber(16, MostPixels - LeastBlanking);
        var height = fields.Required("height").WholeNumber(1, MostPixels);
        return new VideoFormat(
            name,
            width,
            height,
            fields.Required("totalWidth").WholeNumber(width + LeastBlanking, MostPixels),
            fields.Required("totalHeight").WholeNumber(height, MostPixels),
            fields.Required("pixelClockMhz").Number(1, 300),
            fields["syncPolarity"]?.Word<SyncPolarity>() ?? Video.SyncPolarity.Negative
        );
    }
}
