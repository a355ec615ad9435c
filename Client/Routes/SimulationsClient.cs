using Fleet.Client.Http;

namespace Fleet.Client;

/// <summary>Simulated chips.</summary>
public sealed class SimulationsClient
{
    private readonly Transport _transport;

    internal SimulationsClient(Transport transport) => _transport = transport;

    /// <summary>Makes sure that simulated chips exist.</summary>
    public Task<SimulationResult> AddAsync(SimulationRequest request, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<SimulationResult>(
            Call.Post($"simulations").WithJson(request).Repeatable(),
            cancellationToken
        );

    /// <summary>Removes simulated chips. An empty selector means all of them.</summary>
    public Task<RemovalResult> RemoveAsync(string selector, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<RemovalResult>(Call.Delete($"simulations").Where("selector", selector), cancellationToken);

    /// <summary>Disturbs simulated chips.</summary>
    public Task<FaultResult> DisturbAsync(FaultRequest request, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<FaultResult>(Call.Post($"faults").WithJson(request), cancellationToken);

    /// <summary>Has chips process test lines for a time, and publish their measurements as telemetry.</summary>
    public Task<RunResult> RunAsync(RunRequest request, CancellationToken cancellationToken = default) =>
        _transport.SendAsync<RunResult>(
            Call.Post($"simulations/run").WithJson(request) with
            {
                ExtraTime = TimeSpan.FromHours(1),
            },
            cancellationToken
        );
}
