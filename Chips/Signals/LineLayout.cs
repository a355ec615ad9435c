using Fleet.Chips.Video;

namespace Fleet.Chips.Signals;

/// <summary>Where things lie in a line, in pixels from the leading edge of sync.</summary>
/// <param name="TriLevel">True where the negative pulse is followed by a positive one as long, as in HDTV.</param>
public sealed record LineLayout(int Sync, int ActiveStart, bool TriLevel)
{
    /// <summary>
    /// Sync width and back porch from CEA-861 and VESA DMT. Any other format gets the proportions of VGA.
    /// </summary>
    public static LineLayout Of(VideoFormat format) =>
        format.Name switch
        {
            "480i" => BiLevel(62, 57),
            "576i" => BiLevel(63, 69),
            "480p" => BiLevel(62, 60),
            "576p" => BiLevel(64, 68),
            "720p50" or "720p60" => new(40, 40 + 40 + 220, TriLevel: true),
            "1080i50" or "1080i60" or "1080p60" => new(44, 44 + 44 + 148, TriLevel: true),
            "svga" => BiLevel(128, 88),
            "xga" => BiLevel(136, 160),
            "sxga" => BiLevel(112, 248),
            "uxga" => BiLevel(192, 304),
            _ => BiLevel((format.TotalWidth - format.Width) * 6 / 10, (format.TotalWidth - format.Width) * 3 / 10),
        };

    /// <summary>
    /// A pixel at the end of the back porch, past any colour burst, where a display takes its black level.
    /// </summary>
    public int Porch => ActiveStart - Math.Max(1, (ActiveStart - Sync) / 8);

    private static LineLayout BiLevel(int sync, int backPorch) => new(sync, sync + backPorch, TriLevel: false);
}
