using System.Diagnostics.Metrics;
using Fleet.Abstractions;
using Fleet.Abstractions.Chips;

namespace Fleet.Grains.Chips;

internal static class ChipMetrics
{
    private static readonly Histogram<double> ApplyDuration = Telemetry.Meter.CreateHistogram<double>(
        "fleet.apply.duration",
        "s",
        "From a change of desired state to its stored read-back",
        advice: new() { HistogramBucketBoundaries = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60] }
    );

    private static readonly Counter<long> BusErrors = Telemetry.Meter.CreateCounter<long>(
        "fleet.bus.errors",
        "{error}",
        "Times that a chip stopped answering or refused a write"
    );

    public static void Record(ChipWrite write)
    {
        if (write is not { ChangesChip: true, Before: { } before, After: { } after })
        {
            return;
        }

        var generation = after.Intent.Desired.Generation;
        var part = new KeyValuePair<string, object?>("part", after.Part.Name);
        var isNew = generation != before.Intent.Desired.Generation;
        if (ApplyDuration.Enabled && generation > 0 && after.Status.Confirmed && (isNew || !before.Status.Confirmed))
        {
            ApplyDuration.Record(Math.Max(0, (DateTimeOffset.UtcNow - ChipTurn.TimeOf(generation)).TotalSeconds), part);
        }

        if (after.Status.Error is not null && !after.Gone && (isNew || before.Status.Error is null))
        {
            BusErrors.Add(1, part);
        }
    }
}
