using Fleet.Abstractions;
using Fleet.Abstractions.Monitoring;
using Fleet.Storage.Monitoring;
using Fleet.Storage.Rollouts;

namespace Fleet.Grains.Jobs;

internal sealed class AlarmsJob(AlarmStore alarms, FleetClock clock) : IJob
{
    public string Name => "alarms";

    public TimeSpan Period => TimeSpan.FromMilliseconds(250);

    public Task<bool> RunAsync() => alarms.TendAsync(clock.Now);
}

internal sealed class AssignmentsJob(AssignmentStore assignments, FleetClock clock) : IJob
{
    public string Name => "assignments";

    public TimeSpan Period => TimeSpan.FromMilliseconds(250);

    public async Task<bool> RunAsync()
    {
        await assignments.StartDueAsync(clock.Now);
        return false;
    }
}

internal sealed class RetentionJob(EventStore events, HistoryOptions history, FleetClock clock) : IJob
{
    public string Name => "retention";

    public TimeSpan Period => TimeSpan.FromMinutes(1);

    public Task<bool> RunAsync() => events.TrimAsync(clock.Now, history.Keep);
}
