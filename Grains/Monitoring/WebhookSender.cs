using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Fleet.Abstractions.Monitoring;

namespace Fleet.Grains.Monitoring;

/// <summary>Posts one signed batch. It follows no redirect, and reads no answer beyond its status.</summary>
internal sealed class WebhookSender : IDisposable
{
    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(2),
            ConnectCallback = ConnectAsync,
        }
    )
    {
        Timeout = TimeSpan.FromSeconds(10),
    };

    /// <summary>Returns what went wrong, or null where the receiver accepted the batch.</summary>
    public async Task<string?> SendAsync(Webhook webhook, IReadOnlyList<Notification> batch, DateTimeOffset now)
    {
        var items = batch.Select(item => new
        {
            id = $"{item.Id}",
            type = item.Type,
            at = item.At.UtcDateTime,
            data = JsonElement.Parse(item.Data),
        });
        var body = JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                webhook = webhook.Name,
                sentAt = now.UtcDateTime,
                items,
            }
        );
        using var request = new HttpRequestMessage(HttpMethod.Post, webhook.Url)
        {
            Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } },
        };
        var signature = HMACSHA256.HashData(Encoding.UTF8.GetBytes(webhook.Secret), body);
        request.Headers.Add("X-Fleet-Signature", $"sha256={Convert.ToHexStringLower(signature)}");
        try
        {
            using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            return (int)response.StatusCode switch
            {
                >= 200 and < 300 => null,
                >= 300 and < 400 and var status => $"the receiver answered {status}, and redirects are not followed",
                var status => $"the receiver answered {status}",
            };
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException)
        {
            return error is TaskCanceledException
                ? $"no answer within {_http.Timeout.TotalSeconds} s"
                : Abstractions.Outages.OneLine(error.GetBaseException());
        }
    }

    public void Dispose() => _http.Dispose();

    /// <summary>
    /// The address is checked after the name is resolved, since a name can be pointed anywhere later.
    /// </summary>
    private static async ValueTask<Stream> ConnectAsync(
        SocketsHttpConnectionContext context,
        CancellationToken cancellation
    )
    {
        var addresses = Array.FindAll(
            await Dns.GetHostAddressesAsync(context.DnsEndPoint.Host, cancellation),
            Webhook.MayCall
        );
        if (addresses.Length == 0)
        {
            throw new HttpRequestException("the host has only link-local addresses");
        }

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(addresses, context.DnsEndPoint.Port, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
