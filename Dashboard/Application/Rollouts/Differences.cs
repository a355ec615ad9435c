using System.Text.Json;
using System.Text.Json.Nodes;

namespace Fleet.Dashboard.Application.Rollouts;

internal enum ApplyAction
{
    Create,
    Change,
    Delete,
    Keep,
}

/// <param name="Lines">Each starts with - or +.</param>
internal sealed record Difference(string Name, ApplyAction Action, IReadOnlyList<string> Lines);

/// <summary>Compares what is stored with what a set of files asks for.</summary>
internal static class Differences
{
    /// <param name="prune">True counts what the files lack as deleted.</param>
    /// <param name="describe">Gives the object whose fields are compared.</param>
    public static List<Difference> Between<T>(
        Dictionary<string, T> stored,
        Dictionary<string, T> wanted,
        bool prune,
        Func<T, object> describe
    )
        where T : class
    {
        var names = wanted.Keys.Union(prune ? stored.Keys : []).Order(StringComparer.Ordinal);
        return [.. names.Select(name => Compare(name, LinesOf(stored, name), LinesOf(wanted, name)))];

        List<string>? LinesOf(Dictionary<string, T> items, string name) =>
            items.TryGetValue(name, out var item)
                ? [.. Flatten("", JsonSerializer.SerializeToNode(describe(item), JsonSerializerOptions.Web))]
                : null;
    }

    private static Difference Compare(string name, List<string>? before, List<string>? after)
    {
        var removed = (before ?? []).Except(after ?? []).Select(line => $"- {line}");
        var added = (after ?? []).Except(before ?? []).Select(line => $"+ {line}");
        List<string> lines = [.. removed, .. added];
        var action = (before, after) switch
        {
            (null, _) => ApplyAction.Create,
            (_, null) => ApplyAction.Delete,
            _ when lines.Count > 0 => ApplyAction.Change,
            _ => ApplyAction.Keep,
        };
        return new Difference(name, action, lines);
    }

    private static IEnumerable<string> Flatten(string path, JsonNode? node) =>
        node switch
        {
            null => [],
            JsonObject entries => entries
                .Where(entry => entry.Key != "builtIn")
                .SelectMany(entry => Flatten($"{path}.{entry.Key}".TrimStart('.'), entry.Value)),
            JsonArray items => [$"{path}: {string.Join(", ", items)}"],
            _ => [$"{path}: {node}"],
        };
}
