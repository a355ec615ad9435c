namespace Fleet.Chips.Video;

/// <summary>How a picture is spread over a chip's channels.</summary>
public enum Signal
{
    Cvbs,
    Yc,
    CvbsYc,
    Ypbpr,
    YpbprSyncAll,
    Gsbr,
    Rgbhv,
}

public static class SignalExtensions
{
    /// <summary>True for the signals that carry colour on a subcarrier, which exist for 480i and 576i only.</summary>
    public static bool HasSubcarrier(this Signal signal) => signal is Signal.Cvbs or Signal.Yc or Signal.CvbsYc;
}
