namespace Fleet.Storage;

/// <summary>Wakes whoever waits, and queues nothing for those who do not.</summary>
public sealed class Signal
{
    private TaskCompletionSource _next = New();

    /// <summary>
    /// Completes at the next <see cref="Fire"/>. Take it before looking for work, so that none is missed in between.
    /// </summary>
    public Task Next => Volatile.Read(ref _next).Task;

    public void Fire() => Interlocked.Exchange(ref _next, New()).SetResult();

    /// <summary>
    /// Waits for a <see cref="Next"/> taken earlier, or for the timeout, since work may also come from another silo.
    /// </summary>
    public static async Task WaitAsync(Task next, TimeSpan timeout, CancellationToken cancellation)
    {
        await next.WaitAsync(timeout, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
    }

    private static TaskCompletionSource New() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
