namespace Fleet.Benchmarks;

/// <summary>The yardstick: what Orleans can do on this machine when a grain does nothing.</summary>
[Alias("empty")]
public interface IEmptyGrain : IGrainWithStringKey
{
    [Alias("call")]
    Task Call();
}

internal sealed class EmptyGrain : Grain, IEmptyGrain
{
    public Task Call() => Task.CompletedTask;
}
