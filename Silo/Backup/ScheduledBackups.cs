using System.Diagnostics.Metrics;
using Fleet.Abstractions;
using Fleet.Storage;
using Fleet.Storage.Sql;

namespace Fleet.Silo.Backup;

internal sealed record BackupSchedule(string Folder, TimeSpan Every, int Keep);

/// <summary>
/// Takes a backup whenever the newest in the folder is too old, so a restart neither skips one nor adds one.
/// </summary>
internal sealed partial class ScheduledBackups(
    BackupSchedule schedule,
    DatabaseEngine source,
    FleetClock clock,
    ILogger<ScheduledBackups> logger
) : BackgroundService
{
    private static readonly TimeSpan LookAgain = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(5);

    private readonly BackupFolder _folder = new(schedule.Folder);
    private readonly Meter _meter = new(Telemetry.Name);
    private long _newestUnixSeconds;
    private DateTimeOffset? _failedAt;

    public override void Dispose()
    {
        _meter.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        _meter.CreateObservableGauge(
            "fleet.backup.age",
            () => clock.Now.ToUnixTimeSeconds() - Volatile.Read(ref _newestUnixSeconds),
            "s",
            "Time since the newest checked backup, or since 1970 where there is none"
        );
        _meter.CreateObservableGauge(
            "fleet.backup.interval",
            () => schedule.Every.TotalSeconds,
            "s",
            "How often a backup is due"
        );
        while (!stoppingToken.IsCancellationRequested)
        {
            // A stop does not wait for a backup. Its draft is cleared away later.
            var tending = Task.Factory.StartNew(
                Tend,
                stoppingToken,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            await tending.WaitAsync(stoppingToken);
            await Task.Delay(LookAgain, stoppingToken);
        }
    }

    private void Tend()
    {
        var now = clock.Now;
        if (now >= _failedAt && now - _failedAt < LongestRest && now - _failedAt < schedule.Every)
        {
            return;
        }

        try
        {
            var newest = _folder.NewestAt(now);
            Volatile.Write(ref _newestUnixSeconds, newest?.ToUnixTimeSeconds() ?? 0);
            if (newest is null || now - newest >= schedule.Every)
            {
                Backups.Take(source, _folder.FileFor(now));
                _folder.Prune(schedule.Keep, now);
            }
        }
        catch (Exception error)
        {
            // Whatever stops a backup must not stop the silo.
            _failedAt = now;
            LogFailure(schedule.Folder, error.Message);
        }
    }

    [LoggerMessage(LogLevel.Error, "No backup was made in {Folder}, and the earlier ones stay: {Cause}")]
    private partial void LogFailure(string folder, string cause);
}
