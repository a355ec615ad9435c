using System.Text.Json.Nodes;

namespace Fleet.Tests.Support;

internal static class JsonExtensions
{
    /// <summary>The value at a dotted path, or an empty string for null.</summary>
    public static string Text(this JsonNode? node, string path) =>
        node.At(path) switch
        {
            null => "",
            JsonValue value => value.ToString(),
            var other => other.ToJsonString(),
        };

    public static long Number(this JsonNode? node, string path) => node.At(path)?.GetValue<long>() ?? 0;

    public static List<JsonNode> Items(this JsonNode? node, string path = "items") =>
        [.. node.At(path)!.AsArray().OfType<JsonNode>()];

    /// <summary>
    /// A rollout's state and the outcomes that it has, such as <c>partial: succeeded 7, failed 2</c>. Checks that they
    /// add up.
    /// </summary>
    public static string Tally(this JsonNode rollout)
    {
        var outcomes = rollout["counts"]!
            .AsObject()
            .Where(count => count.Key != "total" && count.Value!.GetValue<long>() != 0)
            .ToList();
        Assert.Equal(rollout.Number("counts.total"), outcomes.Sum(count => count.Value!.GetValue<long>()));
        return $"{rollout.Text("state")}: {string.Join(", ", outcomes.Select(count => $"{count.Key} {count.Value}"))}";
    }

    private static JsonNode? At(this JsonNode? node, string path) =>
        path.Split('.').Aggregate(node, (parent, key) => parent?[key]);
}
