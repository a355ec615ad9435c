using Fleet.Chips.Signals;

namespace Fleet.Chips.Prediction;

/// <summary>What a chip does to video, as its registers set it.</summary>
public interface ISignalPath
{
    /// <summary>Runs test signals through the path.</summary>
    Measurements Measure(Feed feed);

    /// <summary>The picture as a display behind the chip would show it, at the format's size.</summary>
    Picture Render(Feed feed, Picture picture);
}

/// <summary>Figures from processed samples, each of the worst channel. One that does not apply is null.</summary>
public sealed record Measurements
{
    /// <summary>What is switched off on purpose, and so was not measured.</summary>
    public string? Off { get; init; }

    /// <summary>At the format's video bandwidth, relative to 100 kHz.</summary>
    public double? PassbandLossDb { get; init; }

    /// <summary>At the format's sampling clock, relative to 100 kHz.</summary>
    public double? AliasRejectionDb { get; init; }

    public double? DelayDeviationNs { get; init; }

    /// <summary>How much of the colour bars' swing is cut off.</summary>
    public double? ClippedPercent { get; init; }

    /// <summary>The sync pulse at the output, as a share of what it should be.</summary>
    public double? SyncDepthPercent { get; init; }

    public bool? FindsSync { get; init; }

    public string? LinkRange { get; init; }

    /// <summary>Whether a test line came through the link unchanged.</summary>
    public bool? LinkCarries { get; init; }
}
