using System.Diagnostics;
using System.Text;
using System.Text.Json;
using Fleet.Dashboard.Application.Monitoring;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace Fleet.Dashboard.Api;

/// <summary>
/// Writes server-sent events. Each write waits for the reader, which is what keeps a slow one from piling events up.
/// </summary>
internal static class EventStreamWriter
{
    /// <summary>Proxies close a response that stays quiet.</summary>
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);

    public static async Task WriteAsync(
        HttpContext context,
        Func<CancellationToken, IAsyncEnumerable<EventBatch>> follow
    )
    {
        var services = context.RequestServices;
        var json = services.GetRequiredService<IOptions<JsonOptions>>().Value.SerializerOptions;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(
            context.RequestAborted,
            services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping
        );
        var text = new StringBuilder();
        var quiet = Stopwatch.StartNew();
        await foreach (var batch in follow(ending.Token))
        {
            if (!context.Response.HasStarted)
            {
                context.Response.ContentType = "text/event-stream";
                context.Response.Headers.CacheControl = "no-cache";
                context.Response.Headers["X-Accel-Buffering"] = "no";
                text.Append(": following\n\n");
            }

            if (batch.Missed > 0)
            {
                text.Append("event: gap\ndata: {\"missed\":").Append(batch.Missed).Append("}\n\n");
            }
            else if (quiet.Elapsed > KeepAlive)
            {
                text.Append(":\n\n");
            }
            foreach (var entry in batch.Events)
            {
                text.Append("id: ")
                    .Append(entry.Id)
                    .Append("\ndata: ")
                    .Append(JsonSerializer.Serialize(entry, json))
                    .Append("\n\n");
            }

            if (text.Length > 0)
            {
                await context.Response.WriteAsync(text.ToString(), ending.Token);
                text.Clear();
                quiet.Restart();
            }
        }
    }
}
