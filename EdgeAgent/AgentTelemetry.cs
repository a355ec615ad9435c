using System.Diagnostics;
using System.Diagnostics.Metrics;
using Fleet.Chips.Keeping;
using Fleet.EdgeAgent.Configuration;
using Fleet.Input;

namespace Fleet.EdgeAgent;

internal static class AgentTelemetry
{
    public const string Name = "Fleet.Agent";

    private static readonly ActivitySource Source = new(Name);
    private static readonly Meter Meter = new(Name);
    private static readonly Counter<long> Visits = Meter.CreateCounter<long>(
        "fleet.agent.visits",
        "{visit}",
        "Readings of a chip, by bus and by what they found"
    );
    private static readonly Counter<long> Drifts = Meter.CreateCounter<long>(
        "fleet.agent.drifts",
        "{drift}",
        "Times that a chip had left its desired state"
    );

    /// <summary>Only a change that the silo traces is traced here. Polls never are.</summary>
    public static Activity? StartBusTransaction(ChipConfig chip, string? traceParent) =>
        ActivityContext.TryParse(traceParent, null, isRemote: true, out var parent)
            ? Source.StartActivity(
                "bus transaction",
                ActivityKind.Consumer,
                parent,
                [new("fleet.chip", chip.Name), new("fleet.part", chip.Part.Name), new("fleet.bus", chip.Bus)]
            )
            : null;

    public static void CountVisit(ChipConfig chip, ChipObservation seen)
    {
        if (Visits.Enabled)
        {
            Visits.Add(1, new("bus", chip.Bus), new("finding", seen.Finding.Word()));
            Drifts.Add(seen.Drift.IsEmpty ? 0 : 1, new KeyValuePair<string, object?>("bus", chip.Bus));
        }
    }
}
