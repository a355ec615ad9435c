using System.Net;
using System.Text;
using Fleet.Client;

namespace Fleet.Tests.ClientLibrary;

/// <summary>Stands in for the network: keeps each request, and answers as the test says.</summary>
internal sealed class ScriptedSilo(Func<int, HttpResponseMessage> answer) : HttpMessageHandler
{
    public List<SentRequest> Requests { get; } = [];

    public static HttpResponseMessage Json(string body, HttpStatusCode status = HttpStatusCode.OK) =>
        new(status) { Content = new StringContent(body, Encoding.UTF8, "application/json") };

    public static HttpResponseMessage Events(string body) =>
        new(HttpStatusCode.OK) { Content = new StringContent(body, Encoding.UTF8, "text/event-stream") };

    public FleetClient Connect(TimeProvider? time = null)
    {
        var options = new FleetClientOptions
        {
            Server = new Uri("http://127.0.0.1:1/prefix"),
            Token = "secret",
            RetryDelay = TimeSpan.Zero,
            TimeProvider = time ?? TimeProvider.System,
        };
        return new FleetClient(options, new HttpClient(this));
    }

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        var body = request.Content is null ? "" : await request.Content.ReadAsStringAsync(cancellationToken);
        var key = request.Headers.TryGetValues("Idempotency-Key", out var keys) ? keys.Single() : null;
        Requests.Add(new SentRequest(request.Method.Method.ToLowerInvariant(), request.RequestUri!, body, key));
        return answer(Requests.Count);
    }
}

internal sealed record SentRequest(string Method, Uri Url, string Body, string? Key);
