using System.Numerics;
using Fleet.Chips.Video;

namespace Fleet.Chips.Signals;

/// <summary>A format's colour matrix and levels. Colour differences run from −0.5 to 0.5.</summary>
/// <param name="Black">Volts above blanking, as are <paramref name="White"/> and <paramref name="SyncTip"/>.</param>
internal sealed record Colour(float RedShare, float BlueShare, float Black, float White, float SyncTip)
{
    /// <summary>BT.709 for HDTV and BT.601 for the rest. NTSC on a subcarrier has its 7.5 IRE of set-up.</summary>
    public static Colour Of(VideoFormat format, Signal signal)
    {
        if (signal.HasSubcarrier() && format.Name == "480i")
        {
            return new(0.299f, 0.114f, 0.0536f, 0.714f, -0.286f);
        }

        return format.Height >= 720 ? new(0.2126f, 0.0722f, 0, 0.7f, -0.3f) : new(0.299f, 0.114f, 0, 0.7f, -0.3f);
    }

    public float Swing => White - Black;

    /// <summary>Turns Pb and Pr into the U and V of a subcarrier.</summary>
    public Vector2 ChromaScale => new(0.492f * 2 * (1 - BlueShare), 0.877f * 2 * (1 - RedShare));

    public Vector3 ToYPbPr(Vector3 rgb)
    {
        var luma = (RedShare * rgb.X) + ((1 - RedShare - BlueShare) * rgb.Y) + (BlueShare * rgb.Z);
        return new Vector3(luma, (rgb.Z - luma) / (2 * (1 - BlueShare)), (rgb.X - luma) / (2 * (1 - RedShare)));
    }

    public Vector3 ToRgb(float luma, float pb, float pr)
    {
        var red = luma + (pr * 2 * (1 - RedShare));
        var blue = luma + (pb * 2 * (1 - BlueShare));
        return new Vector3(red, (luma - (RedShare * red) - (BlueShare * blue)) / (1 - RedShare - BlueShare), blue);
    }
}
