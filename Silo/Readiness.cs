using Fleet.Storage;

namespace Fleet.Silo;

/// <summary>Whether this node should be sent requests.</summary>
internal sealed class Readiness(WriteProbe storage, Cluster.GatewayCount gateways, IHostApplicationLifetime lifetime)
{
    private volatile bool _started;

    public void MarkStarted() => _started = true;

    /// <summary>Why the node is not ready, or null where it is.</summary>
    public async Task<string?> ObstacleAsync()
    {
        if (!_started || lifetime.ApplicationStopping.IsCancellationRequested)
        {
            return _started ? "stopping" : "starting";
        }

        if (!await storage.IsWritableAsync())
        {
            return "storage is unavailable";
        }

        return gateways.IsZero ? "no silo is reachable" : null;
    }
}

internal static class HealthRoutes
{
    public static void MapHealth(this WebApplication app)
    {
        app.MapGet("/healthz", ReadinessAsync)
            .AllowAnonymous()
            .WithTags("Health")
            .WithSummary("Readiness: 200 while this node serves");
        app.MapGet("/livez", () => "ok")
            .AllowAnonymous()
            .WithTags("Health")
            .WithSummary("Liveness: 200 while the process runs, even without storage");

        // Load balancers often probe with HEAD.
        app.MapMethods("/healthz", [HttpMethods.Head], ReadinessAsync).AllowAnonymous().ExcludeFromDescription();
        app.MapMethods("/livez", [HttpMethods.Head], () => "ok").AllowAnonymous().ExcludeFromDescription();
    }

    private static async Task<IResult> ReadinessAsync(Readiness readiness) =>
        await readiness.ObstacleAsync() is { } obstacle
            ? Results.Text(obstacle, statusCode: StatusCodes.Status503ServiceUnavailable)
            : Results.Text("ok");
}
