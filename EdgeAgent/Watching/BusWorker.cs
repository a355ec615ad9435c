namespace Fleet.EdgeAgent.Watching;

/// <summary>Visits the chips of one bus in turn. A transfer blocks, so a real bus has a thread to itself.</summary>
internal sealed class BusWorker(string bus, IReadOnlyList<WatchedChip> chips, TimeSpan pollInterval, TimeProvider time)
    : IDisposable
{
    /// <summary>Well above the slowest legitimate visit, which initialises a full MSPB bus twice.</summary>
    public static readonly TimeSpan StuckAfter = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan FlagInterval = TimeSpan.FromMilliseconds(100);

    private readonly SemaphoreSlim _wake = new(0, 1);
    private readonly TaskCompletionSource _firstPass = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly bool _watchesFlags = chips.Any(chip => chip.HasFlag);
    private long _busySinceTicks;

    public Task FirstPass => _firstPass.Task;

    /// <param name="onOwnThread">
    /// False only where no transfer can block, as in a load test of thousands of agents.
    /// </param>
    public Task RunAsync(bool onOwnThread, CancellationToken stopping) =>
        onOwnThread
            ? Task.Factory.StartNew(
                () => RunBlocking(stopping),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            : RunPooledAsync(stopping);

    public void Wake()
    {
        lock (_wake)
        {
            if (_wake.CurrentCount == 0)
            {
                _wake.Release();
            }
        }
    }

    /// <summary>Called from another thread, since a stuck worker cannot speak for itself.</summary>
    public void ReportIfStuck()
    {
        if (
            Interlocked.Read(ref _busySinceTicks) is > 0 and var since
            && time.GetUtcNow().UtcTicks - since > StuckAfter.Ticks
        )
        {
            foreach (var chip in chips)
            {
                chip.ReportUnreachable($"{bus} is stuck in a transfer");
            }
        }
    }

    public void Dispose() => _wake.Dispose();

    private void RunBlocking(CancellationToken stopping)
    {
        while (true)
        {
            _wake.Wait(Pass(), stopping);
        }
    }

    private async Task RunPooledAsync(CancellationToken stopping)
    {
        while (true)
        {
            await _wake.WaitAsync(Pass(), stopping);
        }
    }

    private TimeSpan Pass()
    {
        var next = time.GetUtcNow() + (_watchesFlags ? FlagInterval : pollInterval);
        foreach (var chip in chips)
        {
            Interlocked.Exchange(ref _busySinceTicks, time.GetUtcNow().UtcTicks);
            var dueAt = chip.Attend(pollInterval);
            if (dueAt < next)
            {
                next = dueAt;
            }
        }

        Interlocked.Exchange(ref _busySinceTicks, 0);
        _firstPass.TrySetResult();

        // Rounding up, with a little to spare, lets chips that are due together share one wake-up.
        return TimeSpan.FromMilliseconds(Math.Max(0, (next - time.GetUtcNow()).TotalMilliseconds) + 2);
    }
}
