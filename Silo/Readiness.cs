using Fleet.Abstractions;
using Fleet.Storage;

namespace Fleet.Silo;

/// <summary>Whether this node should be sent requests.</summary>
internal sealed class Readiness(Database database, Cluster.GatewayCount gateways, IHostApplicationLifetime lifetime)
{
    private static readonly TimeSpan StorageLimit = TimeSpan.FromSeconds(3);

    private volatile bool _started;

    public void MarkStarted() => _started = true;

    /// <summary>Why the node is not ready, or null where it is.</summary>
    public async Task<string?> ObstacleAsync()
    {
        if (!_started || lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return _started ? "stopping" : "starting";
        }

        try
        {
            await database.PingAsync().WaitAsync(StorageLimit);
            return gateways.IsZero ? "no silo is reachable" : null;
        }
        catch (Exception error) when (Outages.Includes(error))
        {
            return "storage is unavailable";
        }
    }
}

internal static class HealthRoutes
{
    public static void MapHealth(this WebApplication app)
    {
        app.MapGet("/healthz", async (Readiness readiness) =>
                await readiness.ObstacleAsync() is { } obstacle
                    ? Results.Text(obstacle, statusCode: StatusCodes.Status503ServiceUnavailable)
                    : Results.Text("ok")
            )
            .AllowAnonymous()
            .WithTags("Health")
            .WithSummary("Readiness: 200 while this node serves");
        app.MapGet("/livez", () => "ok")
            .AllowAnonymous()
            .WithTags("Health")
            .WithSummary("Liveness: 200 while the process runs, even without storage");
    }
}
