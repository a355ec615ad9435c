using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Fleet.Client.Http;

/// <summary>When a request may be sent again.</summary>
internal enum Repetition
{
    /// <summary>Only where the silo is known not to have taken it.</summary>
    IfNotTaken,

    /// <summary>Twice does no more than once.</summary>
    Safe,

    /// <summary>Safe, and part of a watch, which sits out a restart of the silo.</summary>
    Patient,

    /// <summary>The first answer is the one wanted.</summary>
    Never,
}

/// <summary>A request as data, so that it can be sent more than once.</summary>
/// <param name="Url">Relative to the server, and escaped.</param>
internal sealed record Call(HttpMethod Method, string Url, Repetition Repetition)
{
    private const string Api = "api/v1/";

    // The silo refuses a field that it does not know, so one that says nothing is left out for an older silo's sake.
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public ReadOnlyMemory<byte>? Body { get; private init; }
    public string MediaType { get; private init; } = "application/json";
    public string? IdempotencyKey { get; private init; }

    /// <summary>Added to the timeout, for a request that is meant to take long.</summary>
    public TimeSpan ExtraTime { get; init; }

    public static Call Get(FormattableString path) => To(HttpMethod.Get, path).Repeatable();

    public static Call Post(FormattableString path) => To(HttpMethod.Post, path);

    public static Call Put(FormattableString path) => To(HttpMethod.Put, path);

    public static Call Patch(FormattableString path) => To(HttpMethod.Patch, path);

    public static Call Delete(FormattableString path) => To(HttpMethod.Delete, path);

    public Call Repeatable() => this with { Repetition = Repetition.Safe };

    public Call Patiently() => this with { Repetition = Repetition.Patient };

    /// <param name="key">Null makes one up, which then serves all the tries of this call.</param>
    public Call Once(string? key) => Repeatable() with { IdempotencyKey = key ?? Guid.NewGuid().ToString("N") };

    /// <summary>Adds to the query, unless the value is null.</summary>
    public Call Where(string name, object? value)
    {
        if (value is null)
        {
            return this;
        }

        var text = Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
        var separator = Url.Contains('?', StringComparison.Ordinal) ? '&' : '?';
        return this with { Url = $"{Url}{separator}{name}={Uri.EscapeDataString(text)}" };
    }

    public Call WithJson<T>(T body) => this with { Body = JsonSerializer.SerializeToUtf8Bytes(body, Json) };

    public Call WithFile(ReadOnlyMemory<byte> content, string mediaType) =>
        this with
        {
            Body = content,
            MediaType = mediaType,
        };

    /// <summary>Each value in the path becomes one segment, whatever it holds.</summary>
    private static Call To(HttpMethod method, FormattableString path)
    {
        object[] segments = [.. path.GetArguments().Select(value => Segment($"{value}"))];
        var url = Api + string.Format(CultureInfo.InvariantCulture, path.Format, segments);
        return new Call(method, url, Repetition.IfNotTaken);
    }

    private static string Segment(string name)
    {
        // An empty segment, or one of dots, would make the path name another route.
        if (name.Trim().Trim('.').Length == 0)
        {
            throw new FleetException(System.Net.HttpStatusCode.BadRequest, $"'{name}' is not a name.");
        }

        return Uri.EscapeDataString(name);
    }
}
