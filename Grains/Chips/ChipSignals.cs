using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Text.Json;
using Fleet.Abstractions;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Signals;
using Fleet.Chips.Dsp;
using Fleet.Chips.Prediction;
using Fleet.Chips.Presets;
using Fleet.Chips.Signals;
using Fleet.Input;

namespace Fleet.Grains.Chips;

/// <summary>Runs a chip's signal path from the registers that were last read back.</summary>
internal static class ChipSignals
{
    /// <summary>Below this the phase is mostly noise.</summary>
    private const double LeastGainForDelayDb = -60;

    private static readonly (Histogram<double> Instrument, Func<Measurements, double?> Value)[] Published =
    [
        (
            Histogram("passband_loss", "Decibels lost at the format's video bandwidth", 0.1, 0.5, 1, 2, 3, 6, 20),
            measured => measured.PassbandLossDb
        ),
        (
            Histogram("alias_rejection", "Decibels of rejection at the sampling clock", 10, 20, 30, 40, 50, 60),
            measured => measured.AliasRejectionDb
        ),
        (
            Histogram("clipping_ratio", "The share of the picture's swing that is cut off", 0.01, 0.05, 0.2, 0.5),
            measured => measured.ClippedPercent / 100
        ),
        (
            Histogram("sync_depth_ratio", "The sync pulse as a share of what it should be", 0.5, 0.8, 0.95, 1.05),
            measured => measured.SyncDepthPercent / 100
        ),
        (Histogram("link_intact", "One where a test line crossed the link unchanged", 0, 1), measured =>
            measured.LinkCarries switch
            {
                true => 1,
                false => 0,
                null => null,
            }
        ),
    ];

    public static List<ResponsePoint> Response(ChipState chip, double[] frequencies)
    {
        var path =
            PathOf(chip) as AnalogPath
            ?? throw new InvalidInputException(
                $"a {chip.Part.Name} carries digital video, and has no frequency response. Try 'fleet render'."
            );
        return [.. frequencies.Select(Measure)];

        ResponsePoint Measure(double mhz)
        {
            var gain = ResponseMeter.GainDb(path, mhz);
            double? delay =
                gain < LeastGainForDelayDb ? null : Math.Round(ResponseMeter.GroupDelayNanoseconds(path, mhz), 1);

            // Adding zero turns a negative zero into a plain one.
            return new ResponsePoint(mhz, Math.Round(gain, 3) + 0.0, delay);
        }
    }

    public static byte[] Render(ChipState chip, RenderOrder order)
    {
        var (path, feed) = Connect(chip, order.Setup);
        var picture = order.File is null
            ? order.Pattern.Draw(feed.Format, feed.Format.Height)
            : PictureFile.Read(order.File);
        return PictureFile.Write(path.Render(feed with { BitErrorRate = order.BitErrorRate }, picture), order.Format);
    }

    /// <summary>Processes test lines, and publishes the measurements as telemetry.</summary>
    public static TestResult Test(ChipState chip, SignalSetup setup)
    {
        var started = Stopwatch.GetTimestamp();
        var (path, feed) = Connect(chip, setup);
        var measured = path.Measure(feed);
        foreach (var (instrument, valueOf) in Published)
        {
            if (valueOf(measured) is { } value)
            {
                instrument.Record(Math.Max(0, value), new KeyValuePair<string, object?>("part", chip.Part.Name));
            }
        }

        return new TestResult(JsonSerializer.Serialize(measured), Stopwatch.GetElapsedTime(started));
    }

    private static (ISignalPath Path, Feed Feed) Connect(ChipState chip, SignalSetup setup)
    {
        var part = chip.Part;
        var preset = PresetDocument.FromJson(setup.Preset);
        var feed = part.FeedOf(preset.Format, preset.Signal, setup.Labels);
        if (!setup.Applied)
        {
            return (PathOf(chip), feed);
        }

        var fit = preset.For(part, setup.Labels);
        if (fit.Refusal is { } refusal)
        {
            throw new InvalidInputException($"{chip.Id} cannot carry {preset.Name}: {refusal}.");
        }

        return (
            part.PathOf(
                part.Map.PowerOn.Overlay(chip.Status.Registers)
                    .Overlay(chip.Intent.Desired.Settings)
                    .Overlay(fit.Settings)
            ),
            feed
        );
    }

    private static ISignalPath PathOf(ChipState chip)
    {
        if ((chip.Status.Registers.Mask | chip.Unwired) != chip.Part.Map.PowerOn.Mask)
        {
            throw new ConflictException(
                $"not all of the registers of {chip.Id} have been read, so there is nothing to predict from."
            );
        }

        return chip.Part.PathOf(chip.Part.Map.PowerOn.Overlay(chip.Status.Registers));
    }

    private static Histogram<double> Histogram(string name, string description, params double[] buckets) =>
        Telemetry.Meter.CreateHistogram<double>(
            $"fleet.signal.{name}",
            description: description,
            advice: new() { HistogramBucketBoundaries = buckets }
        );
}
