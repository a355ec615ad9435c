namespace Fleet.Grains.Jobs;

[Alias("job")]
internal interface IJobGrain : IGrainWithStringKey
{
    [Alias("run")]
    Task<bool> Run();
}

/// <summary>Every silo asks for every job, and this grain sees to it that the runs of one job do not overlap.</summary>
[GrainType("job")]
internal sealed class JobGrain(IEnumerable<IJob> jobs) : Grain, IJobGrain
{
    public Task<bool> Run() => jobs.Single(job => job.Name == this.GetPrimaryKeyString()).RunAsync();
}
