namespace Fleet.Grains.Jobs;

/// <summary>
/// Periodic work for the whole fleet. It finds what is due in the store, so it keeps no state that a crash could lose.
/// </summary>
internal interface IJob
{
    string Name { get; }

    TimeSpan Period { get; }

    /// <summary>Does a bounded amount of work. True where more is waiting.</summary>
    Task<bool> RunAsync();
}
