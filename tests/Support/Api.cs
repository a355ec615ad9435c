using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Fleet.Tests.Support;

/// <summary>The HTTP API, as a script would use it.</summary>
internal class Api(string url, string? token)
{
    private static readonly HttpClient Http = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            UseCookies = false,
        }
    )
    {
        Timeout = Wait.Limit,
    };

    public string Url { get; protected set; } = url;

    public string? Token { get; } = token;

    public Api With(string? otherToken) => new(Url, otherToken);

    /// <param name="body">Bytes or text are sent as they are, and anything else as JSON.</param>
    public async Task<HttpResponseMessage> OpenAsync(
        string method,
        string path,
        object? body = null,
        params (string Name, string Value)[] headers
    )
    {
        using var request = new HttpRequestMessage(
            new HttpMethod(method),
            path.StartsWith('/') ? Url + path : $"{Url}/api/v1/{path}"
        )
        {
            Content = body switch
            {
                null => null,
                string text => new StringContent(text),
                byte[] bytes => new ByteArrayContent(bytes),
                _ => JsonContent.Create(body),
            },
        };
        request.Headers.Authorization = Token is null ? null : new("Bearer", Token);
        request.Headers.ExpectContinue = body is byte[] { Length: > 1 << 20 };
        foreach (var header in headers)
        {
            request.Headers.Add(header.Name, header.Value);
        }

        return await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public async Task<byte[]> BytesAsync(
        string method,
        string path,
        object? body = null,
        params (string Name, string Value)[] headers
    )
    {
        using var response = await OpenAsync(method, path, body, headers);
        var bytes = await response.Content.ReadAsByteArrayAsync();
        if (!response.IsSuccessStatusCode)
        {
            throw new HttpRequestException(
                $"{method} {path} gave {(int)response.StatusCode}: {System.Text.Encoding.UTF8.GetString(bytes)}",
                null,
                response.StatusCode
            );
        }

        return bytes;
    }

    public async Task<JsonNode> SendAsync(
        string method,
        string path,
        object? body = null,
        params (string Name, string Value)[] headers
    ) =>
        await BytesAsync(method, path, body, headers) is { Length: > 0 } bytes
            ? JsonNode.Parse(bytes)!
            : new JsonObject();

    public Task<JsonNode> GetAsync(string path) => SendAsync("GET", path);

    public Task<JsonNode> PostAsync(string path, object? body = null) => SendAsync("POST", path, body);

    public async Task<HttpStatusCode> StatusAsync(string method, string path, object? body = null)
    {
        using var response = await OpenAsync(method, path, body);
        return response.StatusCode;
    }

    /// <summary>Checks that the request is refused with a problem of this status, and returns its detail.</summary>
    public async Task<string> RefusalAsync(int status, string method, string path, object? body = null)
    {
        using var response = await OpenAsync(method, path, body);
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(
            status == (int)response.StatusCode,
            $"{method} {path} gave {(int)response.StatusCode}, not {status}: {text}"
        );
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        return JsonNode.Parse(text).Text("detail");
    }

    public Task<JsonNode> UntilAsync(string path, Func<JsonNode, bool> isReady) =>
        Wait.ForAsync(() => GetAsync(path), isReady);

    public Task<JsonNode> ChipAsync(string id, string field, string value) =>
        UntilAsync($"chips/{id}", chip => chip.Text(field) == value);

    public async Task<List<JsonNode>> AllAsync(string path)
    {
        var items = new List<JsonNode>();
        var after = "";
        do
        {
            var page = await GetAsync(
                $"{path}{(path.Contains('?', StringComparison.Ordinal) ? '&' : '?')}limit=1000&after={after}"
            );
            items.AddRange(page.Items());
            after = page.Text("next");
        } while (after.Length > 0);

        return items;
    }

    public async Task<long> CountAsync(string selector) =>
        (await GetAsync($"summary?selector={Uri.EscapeDataString(selector)}")).Number("total");

    public Task UntilCountAsync(string selector, long count) =>
        Wait.ForAsync(() => CountAsync(selector), found => found == count);

    /// <summary>Adds chips labelled <c>set=PREFIX</c>.</summary>
    public Task SimulateAsync(string prefix, int count, params string[] parts) =>
        PostAsync(
            "simulations",
            new
            {
                prefix,
                count,
                parts,
                labels = new { set = prefix },
            }
        );

    public Task FaultAsync(string kind, string selector) => PostAsync("faults", new { kind, selector });

    public Task<JsonNode> PatchAsync(string id, object body) => SendAsync("PATCH", $"chips/{id}", body);

    public async Task<string> StartAsync(object request) => (await PostAsync("rollouts", request)).Text("id");

    /// <summary>Waits until the rollout has ended or paused.</summary>
    public Task<JsonNode> RestingAsync(string id) =>
        UntilAsync($"rollouts/{id}", rollout => rollout.Text("state") is not ("running" or "rolling-back"));

    public async Task<JsonNode> PushAsync(object request) => await RestingAsync(await StartAsync(request));

    public Task<JsonNode> PushAsync(string preset, string selector = "") => PushAsync(new { preset, selector });

    public async Task<JsonNode> CommandAsync(string id, string command)
    {
        await PostAsync($"rollouts/{id}/{command}");
        return await RestingAsync(id);
    }
}
