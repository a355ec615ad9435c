using Fleet.Client.Http;

namespace Fleet.Client;

/// <summary>Whether a node serves. These need no token, and are not tried again.</summary>
public sealed class HealthClient
{
    private readonly Transport _transport;

    internal HealthClient(Transport transport) => _transport = transport;

    /// <summary>True while the node should be sent requests.</summary>
    public Task<bool> IsReadyAsync(CancellationToken cancellationToken = default) =>
        ProbeAsync("healthz", cancellationToken);

    /// <summary>True while the node's process runs, even without storage.</summary>
    public Task<bool> IsAliveAsync(CancellationToken cancellationToken = default) =>
        ProbeAsync("livez", cancellationToken);

    private async Task<bool> ProbeAsync(string path, CancellationToken cancellation)
    {
        try
        {
            await _transport
                .SendAsync(new Call(HttpMethod.Get, path, Repetition.Never), cancellation)
                .ConfigureAwait(false);
            return true;
        }
        catch (FleetException problem) when (problem.IsTransient)
        {
            return false;
        }
    }
}
