using Fleet.Abstractions;
using Microsoft.Extensions.Logging;

namespace Fleet.Grains.Jobs;

/// <summary>Background work that starts once the silo is active, and stops before its grains do.</summary>
internal abstract partial class SiloWorker(ILogger logger) : ILifecycleParticipant<ISiloLifecycle>, IDisposable
{
    private static readonly TimeSpan AfterFailure = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _stopping = new();
    private Task _running = Task.CompletedTask;

    public void Participate(ISiloLifecycle lifecycle) =>
        lifecycle.Subscribe(
            GetType().Name,
            ServiceLifecycleStage.Last,
            _ =>
            {
                _running = Task.Run(() => RunAsync(_stopping.Token), CancellationToken.None);
                return Task.CompletedTask;
            },
            async _ =>
            {
                await _stopping.CancelAsync();
                await _running;
            }
        );

    public virtual void Dispose() => _stopping.Dispose();

    protected abstract Task RunAsync(CancellationToken stopping);

    /// <summary>Repeats a step until it returns false or the silo stops. A run of failures is logged once.</summary>
    protected async Task RepeatAsync(string work, Func<Task<bool>> step, CancellationToken stopping)
    {
        var again = true;
        var failing = false;
        while (again && !stopping.IsCancellationRequested)
        {
            try
            {
                again = await step();
                failing = false;
            }
            catch (Exception error)
            {
                if (!failing && !stopping.IsCancellationRequested)
                {
                    LogFailure(Outages.Includes(error) ? null : error, work, error.Message);
                }

                failing = true;
                await Task.Delay(AfterFailure, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Work on {Work} is held up and will be tried again: {Cause}")]
    private partial void LogFailure(Exception? error, string work, string cause);
}
