namespace Fleet.Abstractions.Signals;

/// <summary>
/// Where signal processing runs: on threads of its own, so that it never holds up the grains that carry a push.
/// </summary>
public sealed class DspPool : IDisposable
{
    /// <summary>Pictures, which take up to seconds. They get at most half of the cores.</summary>
    public DspLane Rendering { get; } = new("renders", Math.Max(1, Environment.ProcessorCount / 2), mostWaiting: 32);

    /// <summary>Responses and preflights, which take milliseconds and must not queue behind a picture.</summary>
    public DspLane Measuring { get; } =
        new("measurements", Math.Max(1, Environment.ProcessorCount / 2), mostWaiting: 1024);

    public void Dispose()
    {
        Rendering.Dispose();
        Measuring.Dispose();
    }
}

public sealed class DspLane(string what, int threads, int mostWaiting) : IDisposable
{
    private readonly SemaphoreSlim _threads = new(threads);
    private int _taken;

    public async Task<T> RunAsync<T>(Func<T> work)
    {
        try
        {
            if (Interlocked.Increment(ref _taken) > threads + mostWaiting)
            {
                throw new BusyException($"{mostWaiting} {what} are waiting already. Try again shortly.");
            }

            await _threads.WaitAsync().ConfigureAwait(false);
            try
            {
                return await Task
                    .Factory.StartNew(
                        work,
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
                        TaskScheduler.Default
                    )
                    .ConfigureAwait(false);
            }
            finally
            {
                _threads.Release();
            }
        }
        finally
        {
            Interlocked.Decrement(ref _taken);
        }
    }

    public void Dispose() => _threads.Dispose();
}
