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

    public static Task WriteHistoryAsync(
        HttpContext context,
        Func<CancellationToken, IAsyncEnumerable<EventBatch>> follow
    ) => WriteAsync(context, follow, (text, batch, json) =>
        {
            if (batch.Missed > 0)
            {
                text.Append("event: gap\ndata: {\"missed\":").Append(batch.Missed).Append("}\n\n");
            }

            foreach (var entry in batch.Events)
            {
                text.Append("id: ").Append(entry.Id).Append('\n');
                text.Append("data: ").Append(JsonSerializer.Serialize(entry, json)).Append("\n\n");
            }
        });

    /// <summary>Writes each value that differs from the one before.</summary>
    public static Task WriteChangesAsync<T>(HttpContext context, Func<CancellationToken, IAsyncEnumerable<T>> follow)
    {
        var sent = "";
        return WriteAsync(context, follow, (text, value, json) =>
        {
            var latest = JsonSerializer.Serialize(value, json);
            if (latest != sent)
            {
                sent = latest;
                text.Append("data: ").Append(latest).Append("\n\n");
            }
        });
    }

    private static async Task WriteAsync<T>(
        HttpContext context,
        Func<CancellationToken, IAsyncEnumerable<T>> follow,
        Action<StringBuilder, T, JsonSerializerOptions> append
    )
    {
        var services = context.RequestServices;
        var json = services.GetRequiredService<IOptions<JsonOptions>>().Value.SerializerOptions;
        var stopping = services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        var text = new StringBuilder();
        var quiet = Stopwatch.StartNew();
        await foreach (var step in follow(ending.Token))
        {
            if (!context.Response.HasStarted)
            {
                context.Response.ContentType = "text/event-stream";
                context.Response.Headers.CacheControl = "no-cache";
                context.Response.Headers["X-Accel-Buffering"] = "no";
                text.Append(": following\n\n");
            }

            append(text, step, json);
            if (text.Length == 0 && quiet.Elapsed > KeepAlive)
            {
                text.Append(":\n\n");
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
