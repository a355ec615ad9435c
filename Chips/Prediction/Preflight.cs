using Fleet.Chips.Presets;
using Fleet.Chips.Registers;
using Fleet.Chips.Video;

namespace Fleet.Chips.Prediction;

/// <param name="LosesPicture">True refuses a push unless it is forced. Anything else is a warning.</param>
public sealed record PreflightFinding(bool LosesPicture, string Message);

public sealed record PreflightReport(Measurements Measurements, IReadOnlyList<PreflightFinding> Findings);

/// <summary>Predicts what some settings will do to a preset's video.</summary>
public static class Preflight
{
    private const double LossRefusedDb = 6;
    private const double LossWarnedDb = 2;
    private const double ClippingRefusedPercent = 20;
    private const double ClippingWarnedPercent = 5;
    private const double LeastSyncPercent = 80;
    private const double LeastAliasRejectionDb = 20;

    /// <param name="settings">Bits that are not among them are taken as at power-on.</param>
    public static PreflightReport Run(
        Part part,
        RegisterBits settings,
        Preset preset,
        IReadOnlyDictionary<string, string> labels
    )
    {
        var feed = part.FeedOf(preset.Format, preset.Signal, labels);
        var registers = part.Map.PowerOn.Overlay(settings);
        var measured = part.PathOf(registers).Measure(feed);

        // Some formats leave the part no way to reject aliases. That is worth a warning only where the part's own rule
        // does better.
        var byRule =
            measured.AliasRejectionDb < LeastAliasRejectionDb
                ? part.PathOf(registers.Overlay(part.Fit(preset.Format, preset.Signal, labels).Settings))
                    .Measure(feed)
                    .AliasRejectionDb
                : null;
        return new PreflightReport(measured, [.. Judge(measured, preset.Format, byRule)]);
    }

    private static IEnumerable<PreflightFinding> Judge(
        Measurements measured,
        VideoFormat format,
        double? aliasRejectionByRule
    )
    {
        if (measured.Off is { } off)
        {
            yield return Warning(off);
        }

        if (measured.PassbandLossDb is > LossWarnedDb and var loss)
        {
            yield return new PreflightFinding(
                loss > LossRefusedDb,
                $"{loss:F1} dB down at the {format.VideoBandwidthMhz:0.##} MHz that {format.Name} needs"
            );
        }

        if (measured.AliasRejectionDb < aliasRejectionByRule - 3)
        {
            yield return Warning(
                $"only {measured.AliasRejectionDb:F1} dB of alias rejection at {format.SamplingClockMhz} MHz"
            );
        }

        if (measured.ClippedPercent is > ClippingWarnedPercent and var clipped)
        {
            yield return new PreflightFinding(
                clipped > ClippingRefusedPercent,
                $"clipping cuts off {clipped:F0}% of the picture's swing"
            );
        }

        if (measured.FindsSync is false)
        {
            yield return Warning("the clamp finds no sync where it is set to look");
        }

        if (measured.SyncDepthPercent is < LeastSyncPercent and var depth)
        {
            yield return Warning($"sync comes out at {depth:F0}% of its depth");
        }

        if (measured.LinkCarries is false)
        {
            yield return new PreflightFinding(
                LosesPicture: true,
                $"the pixel clock of {format.PixelClockMhz} MHz is outside the link's range of {measured.LinkRange}"
            );
        }
    }

    private static PreflightFinding Warning(string message) => new(LosesPicture: false, message);
}
