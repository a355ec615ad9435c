using System.Text.Json;
using System.Text.Json.Nodes;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Presets;
using Fleet.Input;
using Fleet.Storage.Rollouts;

namespace Fleet.Dashboard.Application.Rollouts;

/// <param name="Prune">Also deletes the presets and assignments that the files lack.</param>
public sealed record ApplyRequest(IReadOnlyList<ApplyFile> Files, bool? DryRun = null, bool? Prune = null);

/// <param name="Content">The file's bytes, in base64.</param>
public sealed record ApplyFile(string Name, byte[] Content);

public sealed record ApplyResult(bool DryRun, IReadOnlyList<ApplyChange> Changes);

/// <param name="Action">create, change, delete or keep.</param>
/// <param name="Diff">Lines that start with - or +.</param>
public sealed record ApplyChange(string Kind, string Name, string Action, IReadOnlyList<string> Diff);

/// <summary>An assignment as it stands in a file.</summary>
public sealed record AssignmentFile(string Name, string Selector, string Preset, string? Kind = null)
    : AssignmentRequest(Selector, Preset);

/// <summary>Makes the presets and assignments match a folder of files: all of them, or none.</summary>
public sealed class ApplyService(
    PresetService presets,
    AssignmentService assignments,
    AssignmentStore store,
    FleetClock clock
)
{
    public async Task<ApplyResult> ApplyAsync(Caller caller, Node body)
    {
        caller.RequireFleetWide(Role.Operator);
        var fields = body.FieldsOf<ApplyRequest>();
        var dryRun = fields["dryRun"]?.Switch ?? false;
        var prune = fields["prune"]?.Switch ?? false;
        var documents = fields
            .Required("files")
            .Items.SelectMany(ReadFile)
            .ToLookup(document => document.IsAssignment, document => (document.File, document.Node));
        var oldPresets = await presets.AllAsync();
        var oldAssignments = (await store.AllAsync()).ToDictionary(
            status => status.Assignment.Name,
            status => status.Assignment
        );
        var newPresets = await ReadAllAsync(
            documents[false],
            node => Task.FromResult(PresetService.ReadOwn(node, name: null)),
            preset => preset.Name
        );
        var usable = newPresets.Values.UnionBy(prune ? Preset.BuiltIn : oldPresets, preset => preset.Name).ToList();
        var newAssignments = await ReadAllAsync(
            documents[true],
            node => ReadAssignmentAsync(caller, node, usable),
            assignment => assignment.Name
        );
        List<ApplyChange> changes =
        [
            .. Compare(
                "preset",
                oldPresets.Except(Preset.BuiltIn).ToDictionary(preset => preset.Name),
                newPresets,
                prune,
                PresetDocument.From
            ),
            .. Compare("assignment", oldAssignments, newAssignments, prune, it => new
            {
                selector = it.Selector.Text,
                preset = PresetDocument.From(it.Preset),
                it.Priority,
                pacing = it.Pacing.Describe(new PacingDocument()),
            }),
        ];
        if (!dryRun)
        {
            var deleted = changes
                .Where(change => change.Action == "delete")
                .ToLookup(change => change.Kind, change => change.Name);
            await store.ApplyAsync(
                [.. newPresets.Values],
                [.. newAssignments.Values],
                [.. deleted["preset"]],
                [.. deleted["assignment"]],
                caller.Name,
                clock.Now
            );
        }

        return new ApplyResult(dryRun, changes);
    }

    private static IEnumerable<(string File, Node Node, bool IsAssignment)> ReadFile(Node file)
    {
        var fields = file.FieldsOf<ApplyFile>();
        var name = Choices.OneLine(fields.Required("name").Text, longest: 256);
        var content = fields.Required("content");
        try
        {
            return
            [
                .. Document
                    .ReadAll(Convert.FromBase64String(content.Text))
                    .Select(node => (name, node, IsAssignment(node))),
            ];
        }
        catch (Exception error) when (error is InvalidInputException or FormatException)
        {
            throw new InvalidInputException($"{name}: {error.Message}");
        }
    }

    private static bool IsAssignment(Node document) =>
        document.Entries.Any(entry => entry.Key.Trim().ToLowerInvariant() is "selector" or "preset");

    private static async Task<Dictionary<string, T>> ReadAllAsync<T>(
        IEnumerable<(string File, Node Node)> documents,
        Func<Node, Task<T>> read,
        Func<T, string> nameOf
    )
    {
        var items = new Dictionary<string, T>();
        var files = new Dictionary<string, string>();
        foreach (var (file, node) in documents)
        {
            try
            {
                var item = await read(node);
                items[nameOf(item)] = files.TryAdd(nameOf(item), file)
                    ? item
                    : throw node.Error($"{nameOf(item)} is also in {files[nameOf(item)]}.");
            }
            catch (InvalidInputException error)
            {
                throw new InvalidInputException($"{file}: {error.Message}");
            }
        }

        return items;
    }

    private static IEnumerable<ApplyChange> Compare<T>(
        string kind,
        Dictionary<string, T> before,
        Dictionary<string, T> after,
        bool prune,
        Func<T, object> describe
    )
        where T : class
    {
        foreach (var name in after.Keys.Union(prune ? before.Keys : []).Order(StringComparer.Ordinal))
        {
            List<string> LinesOf(T? item) =>
                item is null
                    ? []
                    : [.. Flatten("", JsonSerializer.SerializeToNode(describe(item), JsonSerializerOptions.Web))];
            var old = LinesOf(before.GetValueOrDefault(name));
            var next = LinesOf(after.GetValueOrDefault(name));
            List<string> diff =
            [
                .. old.Except(next).Select(line => $"- {line}"),
                .. next.Except(old).Select(line => $"+ {line}"),
            ];
            yield return new ApplyChange(
                kind,
                name,
                old.Count == 0 ? "create"
                    : next.Count == 0 ? "delete"
                    : diff.Count > 0 ? "change"
                    : "keep",
                diff
            );
        }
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

    private Task<Assignment> ReadAssignmentAsync(Caller caller, Node node, List<Preset> usable)
    {
        var fields = node.FieldsOf<AssignmentFile>();
        fields["kind"]?.Parse(kind => Choices.Pick("kind", kind, ["assignment"], word => word));
        var preset = fields.Required("preset").Parse(name => Choices.Pick("preset", name, usable, other => other.Name));
        return assignments.ReadAsync(
            caller,
            fields.Required("name").Parse(text => Names.Parse("assignment name", text)),
            fields,
            preset
        );
    }
}
