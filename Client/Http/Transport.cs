using System.Net.Http.Headers;
using System.Text.Json;

namespace Fleet.Client.Http;

/// <summary>Sends calls to one silo, and turns every failure into a <see cref="FleetException"/>.</summary>
internal sealed class Transport
{
    /// <summary>A larger body is offered first, so that a refusal's reason is not lost in a broken pipe.</summary>
    private const int MostBytesUnasked = 64 << 10;

    private readonly HttpClient _http;
    private readonly string _server;
    private readonly AuthenticationHeaderValue? _authorization;
    private readonly TimeSpan _timeout;
    private readonly RetryRules _retries;

    public Transport(HttpClient http, FleetClientOptions options)
    {
        if (options.Server is not { IsAbsoluteUri: true, Scheme: "http" or "https" } server)
        {
            throw new ArgumentException("Server must be an http or https URL.", nameof(options));
        }

        var token = options.Token?.Trim();
        if (token.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new ArgumentException("Token may hold only printable ASCII characters.", nameof(options));
        }

        _http = http;
        _server = server
            .GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped)
            .TrimEnd('/');
        _authorization = string.IsNullOrEmpty(token) ? null : new AuthenticationHeaderValue("Bearer", token);
        _timeout = options.Timeout;
        _retries = new RetryRules(options);
        Time = options.TimeProvider;
    }

    public TimeProvider Time { get; }

    public PagedList<T> List<T>(Call call)
        where T : Reply => new(this, call);

    public async Task SendAsync(Call call, CancellationToken cancellation)
    {
        using var response = await OpenAsync(call, cancellation).ConfigureAwait(false);
    }

    public async Task<T> SendAsync<T>(Call call, CancellationToken cancellation)
        where T : Reply
    {
        var body = await DownloadAsync(call, cancellation).ConfigureAwait(false);
        return Read<T>(body);
    }

    public async Task<byte[]> DownloadAsync(Call call, CancellationToken cancellation)
    {
        using var response = await OpenAsync(call, cancellation).ConfigureAwait(false);
        return await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
    }

    /// <summary>Returns a successful response, whose body has been received whole.</summary>
    public Task<HttpResponseMessage> OpenAsync(Call call, CancellationToken cancellation) =>
        RetryAsync(call, HttpCompletionOption.ResponseContentRead, cancellation);

    /// <summary>Returns a successful response, whose body is still arriving.</summary>
    public Task<HttpResponseMessage> StreamAsync(Call call, CancellationToken cancellation) =>
        RetryAsync(call, HttpCompletionOption.ResponseHeadersRead, cancellation);

    public T Read<T>(ReadOnlySpan<byte> utf8)
        where T : Reply
    {
        try
        {
            return ReplyReader.Read<T>(utf8);
        }
        catch (JsonException error)
        {
            throw NotASilo(error);
        }
    }

    public FleetException NotASilo(Exception? cause = null) =>
        new(System.Net.HttpStatusCode.OK, $"{_server} does not answer like a Fleet silo.", cause);

    private Task<HttpResponseMessage> RetryAsync(
        Call call,
        HttpCompletionOption completion,
        CancellationToken cancellation
    ) => _retries.For(call.Repetition).ExecuteAsync(token => TryAsync(call, completion, token), cancellation).AsTask();

    private async ValueTask<HttpResponseMessage> TryAsync(
        Call call,
        HttpCompletionOption completion,
        CancellationToken cancellation
    )
    {
        var limit = _timeout == Timeout.InfiniteTimeSpan ? _timeout : _timeout + call.ExtraTime;
        using var timeout = new CancellationTokenSource(limit, Time);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        using var request = CreateRequest(call);
        try
        {
            var response = await _http.SendAsync(request, completion, ending.Token).ConfigureAwait(false);
            if (response.IsSuccessStatusCode)
            {
                return response;
            }

            using (response)
            {
                throw await ProblemOfAsync(response, ending.Token).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            cancellation.ThrowIfCancellationRequested();
            var cause = timeout.IsCancellationRequested
                ? $"no answer within {limit.TotalSeconds} s"
                : error.GetBaseException().Message.TrimEnd('.');
            throw new FleetException(status: null, $"cannot reach the silo at {_server}: {cause}.", error);
        }
    }

    private HttpRequestMessage CreateRequest(Call call)
    {
        var request = new HttpRequestMessage(call.Method, $"{_server}/{call.Url}");
        request.Headers.Authorization = _authorization;
        if (call.IdempotencyKey is { } key)
        {
            request.Headers.Add("Idempotency-Key", key);
        }

        // Even an empty body keeps the runtime from sending a change again by itself when a connection drops.
        if (call.Method != HttpMethod.Get)
        {
            request.Content = new ReadOnlyMemoryContent(call.Body ?? default);
            request.Content.Headers.ContentType = new MediaTypeHeaderValue(call.MediaType);
            request.Headers.ExpectContinue = call.Body?.Length > MostBytesUnasked;
        }

        return request;
    }

    private async Task<FleetException> ProblemOfAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        var body = await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
        var detail = ReplyReader.ReadDetail(body)
            ?? $"{_server} answered {(int)response.StatusCode} {response.ReasonPhrase}.";
        return new FleetException(response.StatusCode, detail) { RetryAfter = response.Headers.RetryAfter?.Delta };
    }
}
