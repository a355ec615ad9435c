using System.Text.Json.Nodes;

namespace Fleet.Cli;

/// <summary>
/// The CLI passes the API's JSON through untouched, so it reads fields by name and has no types of its own for them.
/// </summary>
internal static class JsonExtensions
{
    public static string? Maybe(this JsonNode? node, string field) => node?[field]?.ToString();

    public static string Text(this JsonNode? node, string field) => node.Maybe(field) ?? "-";

    public static long Number(this JsonNode? node, string field) => node?[field]?.GetValue<long>() ?? 0;

    public static bool Is(this JsonNode? node, string field) => node?[field]?.GetValue<bool>() ?? false;

    public static string Time(this JsonNode? node, string field) =>
        node?[field]?.GetValue<DateTime>().ToLocalTime().ToString("yyyy-MM-dd HH:mm:ss", null) ?? "-";

    public static List<JsonNode> Items(this JsonNode? node, string field = "items") =>
        [.. node?[field]?.AsArray().OfType<JsonNode>() ?? []];

    public static IEnumerable<KeyValuePair<string, JsonNode?>> Entries(this JsonNode? node, string field) =>
        node?[field] as JsonObject ?? [];

    public static string Pairs(this JsonNode? node, string field) =>
        string.Join(',', node.Entries(field).Select(entry => $"{entry.Key}={entry.Value}"));

    public static JsonArray ToJson(this IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];
}
