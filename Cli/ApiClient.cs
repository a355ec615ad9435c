using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fleet.Programs;

namespace Fleet.Cli;

internal sealed class ApiClient : IDisposable
{
    private const int PageSize = 1000;

    private readonly HttpClient _http;
    private readonly CancellationToken _cancellation;
    private readonly string _server;

    public ApiClient(CancellationToken cancellation)
    {
        _cancellation = cancellation;
        _server = Variable("FLEET_SERVER")?.TrimEnd('/') ?? LocalSilo.Url;
        if (
            !Uri.TryCreate($"{_server}/api/v1/", UriKind.Absolute, out var address)
            || address.Scheme is not ("http" or "https")
        )
        {
            throw new CliException($"FLEET_SERVER is '{_server}', which is not a URL like {LocalSilo.Url}.");
        }

        var token = Secrets.FromEnvironment("FLEET_TOKEN") ?? LocalToken();
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            UseProxy = !address.IsLoopback,
        };
        handler.SslOptions.CertificateChainPolicy = Variable("FLEET_CA_FILE") is { } authority
            ? PrivateAuthority.Trusting(authority)
            : null;
        _http = new HttpClient(handler) { BaseAddress = address, Timeout = TimeSpan.FromMinutes(65) };
        _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    /// <summary>A path with a query, in which every value is escaped and nulls are left out.</summary>
    public static string Url(string path, params (string Name, string? Value)[] query) =>
        query
            .Where(pair => pair.Value is not null)
            .Aggregate(path, (url, pair) =>
                $"{url}{(url.Contains('?', StringComparison.Ordinal) ? '&' : '?')}{pair.Name}={Uri.EscapeDataString(pair.Value!)}"
            );

    /// <summary>A user's name for something, as one segment of a path.</summary>
    public static string Segment(string name)
    {
        if (name.Trim().Trim('.').Length == 0)
        {
            throw new CliException($"'{name}' is not a name.");
        }

        return Uri.EscapeDataString(name);
    }

    public Task<JsonNode> GetAsync(string url) => SendAsync(HttpMethod.Get, url);

    public Task<JsonNode> PostAsync(string url, JsonNode? body = null) => SendAsync(HttpMethod.Post, url, body);

    public Task<JsonNode> DeleteAsync(string url) => SendAsync(HttpMethod.Delete, url);

    public Task<JsonNode> SendAsync(HttpMethod method, string url, JsonNode? body = null) =>
        SendAsync(method, url, body is null ? null : JsonContent.Create(body));

    public async Task<JsonNode> SendAsync(HttpMethod method, string url, HttpContent? content)
    {
        using var response = await OpenAsync(method, url, content);
        return response.StatusCode == HttpStatusCode.NoContent
            ? new JsonObject()
            : await ReadJsonAsync(response)
                ?? throw new CliException($"{_server} does not answer like a Fleet silo.", CommandLineRunner.Failed);
    }

    /// <summary>Follows a list's pages, and returns them as one.</summary>
    public async Task<JsonNode> ListAsync(string url, int most, string? after = null)
    {
        var items = new JsonArray();
        JsonNode page;
        do
        {
            page = await GetAsync(Url(url, ("limit", $"{Math.Min(PageSize, most - items.Count)}"), ("after", after)));
            foreach (var item in page.Items())
            {
                items.Add(item.DeepClone());
            }

            after = page.Maybe("next");
        } while (after is not null && items.Count < most);

        page["items"] = items;
        return page;
    }

    /// <summary>Returns a successful response, whose body the caller reads.</summary>
    public async Task<HttpResponseMessage> OpenAsync(
        HttpMethod method,
        string url,
        HttpContent? content = null,
        bool stream = false
    )
    {
        HttpResponseMessage response;
        try
        {
            using var request = new HttpRequestMessage(method, url) { Content = content };

            // A large file is then refused before it is sent, and the reason is not lost in a broken pipe.
            request.Headers.ExpectContinue = content is ByteArrayContent;
            response = await _http.SendAsync(
                request,
                stream ? HttpCompletionOption.ResponseHeadersRead : HttpCompletionOption.ResponseContentRead,
                _cancellation
            );
        }
        catch (Exception error)
            when (error is HttpRequestException
                || (error is TaskCanceledException && !_cancellation.IsCancellationRequested)
            )
        {
            var cause = error.GetBaseException().Message.TrimEnd('.');
            throw new CliException(
                $"cannot reach the silo at {_server}: {cause}. Start fleet-silo, or set FLEET_SERVER.",
                CommandLineRunner.Failed
            )
            {
                IsOutage = true,
            };
        }

        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var status = (int)response.StatusCode;
            var detail = (await ReadJsonAsync(response) as JsonObject)?.Maybe("detail")
                ?? $"{_server} answered {status} {response.ReasonPhrase}.";
            var exitCode = status is 400 or 404 or 413 or 414 ? CommandLineRunner.BadInput : CommandLineRunner.Failed;
            throw new CliException(status == 401 ? $"{detail} Check FLEET_TOKEN." : detail, exitCode)
            {
                IsOutage = status is 429 or >= 502,
            };
        }
    }

    public void Dispose() => _http.Dispose();

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;

    private async Task<JsonNode?> ReadJsonAsync(HttpResponseMessage response)
    {
        try
        {
            return JsonNode.Parse(await response.Content.ReadAsByteArrayAsync(_cancellation));
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The local admin token goes to the local default silo, and to no other server.</summary>
    private string LocalToken()
    {
        var file = Path.Combine(LocalSilo.DataFolder, LocalSilo.TokenFileName);
        if (_server != LocalSilo.Url)
        {
            throw new CliException($"set FLEET_TOKEN to a token for {_server}.");
        }

        if (!File.Exists(file))
        {
            throw new CliException(
                $"no token: FLEET_TOKEN is not set, and {file} does not exist. "
                    + "Start fleet-silo, or set FLEET_SERVER and FLEET_TOKEN.",
                CommandLineRunner.Failed
            );
        }

        return File.ReadAllText(file).Trim();
    }
}
