using System.Collections.Concurrent;
using Fleet.Programs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace Fleet.Tests.Support;

/// <summary>An HTTP server on loopback that keeps what is posted to it.</summary>
internal sealed class Receiver : IAsyncDisposable
{
    private readonly WebApplication _app;

    private Receiver()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(Url);
        _app = builder.Build();
        _app.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            context.Response.StatusCode = Status;
            context.Response.Headers.Location = $"{Url}/elsewhere";
            Requests.Enqueue(
                (
                    context.Request.Path,
                    context.Response.StatusCode,
                    $"{context.Request.Headers["X-Fleet-Signature"]}",
                    body.ToArray()
                )
            );
        });
    }

    public string Url { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    public int Status { get; set; } = 200;

    public ConcurrentQueue<(string Path, int Status, string Signature, byte[] Body)> Requests { get; } = [];

    public static async Task<Receiver> StartAsync()
    {
        var receiver = new Receiver();
        await receiver._app.StartAsync();
        return receiver;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();
}
