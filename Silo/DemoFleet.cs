using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips;
using Fleet.Dashboard.Application.Chips;
using Fleet.Dashboard.Application.Rollouts;
using Fleet.Input;

namespace Fleet.Silo;

/// <summary>The simulated fleet of <c>--demo</c>.</summary>
internal static class DemoFleet
{
    public const string Prefix = "demo";
    public const string TroubledSite = "touring";

    /// <summary>The one built-in signal that all nine parts carry.</summary>
    private const string Preset = "480i-cvbs";
    private const int SetsPerRoom = 7;

    private static readonly string[] Sites = ["oslo", "berlin", "lisbon", "tokyo"];
    private static readonly string[] Rooms = ["lobby", "studio", "boardroom", "lab"];

    public static async Task<string> SetUpAsync(IServiceProvider services, CancellationToken stopping)
    {
        var perRoom = SetsPerRoom * Parts.All.Count;
        var settled = perRoom * Rooms.Length * Sites.Length;
        var fleet = await services
            .GetRequiredService<SimulationService>()
            .EnsureAsync(Caller.Silo, settled + (2 * Parts.All.Count), Prefix, Parts.All, number => new Dictionary<
                string,
                string
            >
            {
                ["site"] = number > settled ? TroubledSite : Sites[(number - 1) / perRoom / Rooms.Length],
                ["room"] = number > settled ? "truck" : Rooms[(number - 1) / perRoom % Rooms.Length],
                ["fleet"] = Prefix,
            });
        var report =
            $"Demo: {fleet.Count} simulated chips of {Parts.All.Count} parts, at {string.Join(", ", Sites)}, "
            + $"and at {TroubledSite}, where faults come and go.";

        // A second start leaves alone what the user has pushed since, and no start touches a real chip.
        const string Untouched = $"fleet={Prefix},simulated=true,sync=unmanaged";
        if ((await services.GetRequiredService<ChipService>().SummariseAsync(Caller.Silo, Untouched)).Total == 0)
        {
            return $"{report}\nThey keep the settings from the last run.";
        }

        var rollouts = services.GetRequiredService<RolloutService>();
        var rollout = await rollouts.StartAsync(Caller.Silo, Document.Of(new RolloutRequest(Preset, Untouched)));
        while (rollout.State == RolloutState.Running)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), stopping);
            rollout = await rollouts.GetAsync(Caller.Silo, rollout.Id);
        }

        await services.GetRequiredService<DemoFaults>().DisturbAsync(turn: 0);
        var counts = rollout.Counts;
        return $"{report}\nPushed {Preset} as rollout {rollout.Id}: "
            + $"{counts.Succeeded} succeeded, {counts.Failed} failed, {counts.Skipped} skipped.";
    }
}
