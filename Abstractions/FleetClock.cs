namespace Fleet.Abstractions;

/// <summary>
/// The time that soaks, timeouts and models run on. It is kept apart from the host's <see cref="TimeProvider"/>,
/// so that a test can step it by a day without Orleans declaring its own silo dead.
/// </summary>
public sealed class FleetClock(TimeProvider time)
{
    /// <summary>In whole microseconds, as stored, so that a time compares the same before and after a reload.</summary>
    public DateTimeOffset Now =>
        new(time.GetUtcNow().UtcTicks / TimeSpan.TicksPerMicrosecond * TimeSpan.TicksPerMicrosecond, TimeSpan.Zero);
}
