using Fleet.Abstractions;
using Fleet.Abstractions.Agents;
using Fleet.Grains.Jobs;
using Fleet.Storage.Agents;

namespace Fleet.Grains.Agents;

/// <summary>Notices agents whose stream ended with nobody left to say so, as when a silo is killed.</summary>
internal sealed class WakeAgentsJob(AgentStore store, IGrainFactory grains, FleetClock clock, AgentOptions options)
    : IJob
{
    public string Name => "wake-agents";

    public TimeSpan Period => options.Heartbeat / 2;

    public async Task<bool> RunAsync()
    {
        await FanOut.ForEachAsync(await store.ToWakeAsync(clock.Now), name =>
            grains.GetGrain<IAgentGrain>(name).Wake()
        );
        return false;
    }
}
