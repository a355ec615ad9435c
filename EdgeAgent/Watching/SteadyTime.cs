namespace Fleet.EdgeAgent.Watching;

/// <summary>
/// A clock that never jumps. A controller without a battery sets its own by years when it first reaches a time server.
/// </summary>
internal sealed class SteadyTime : TimeProvider
{
    private readonly DateTimeOffset _start = System.GetUtcNow();
    private readonly long _startedAt = System.GetTimestamp();

    public override DateTimeOffset GetUtcNow() => _start + GetElapsedTime(_startedAt);
}
