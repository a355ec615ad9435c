using System.Text.Json.Nodes;
using Fleet.Protocol.V1;
using Fleet.Tests.Support;
using Google.Protobuf.Reflection;

namespace Fleet.Tests.Compatibility;

/// <summary>
/// What a release has promised may be added to, and never changed. Do not edit the recorded files to make these pass.
/// </summary>
public sealed class CompatibilityTests
{
    [Fact]
    public async Task The_API_keeps_all_that_its_committed_description_promises()
    {
        await using var silo = await TestSilo.StartAsync();
        var promised = Facts(Recorded("docs/openapi.json"));
        var served = Facts(await silo.GetAsync("/openapi/v1.json"));
        Assert.Contains("/paths//api/v1/chips/get/parameters/selector/in=query", promised);
        Assert.Empty(promised.Except(served));
        Assert.DoesNotContain(served.Except(promised), fact =>
            fact.Contains("/required", StringComparison.Ordinal) && IsNewDemand(fact, promised)
        );
    }

    [Fact]
    public void The_agent_protocol_keeps_every_call_field_and_number()
    {
        static string Side(bool streams, MessageDescriptor message) => $"{(streams ? "stream " : "")}{message.Name}";
        static string TypeOf(FieldDescriptor field) =>
            field.FieldType switch
            {
                _ when field.IsMap =>
                    $"map<{string.Join(", ", field.MessageType.Fields.InFieldNumberOrder().Select(TypeOf))}>",
                FieldType.Message => field.MessageType.Name,
                FieldType.Enum => field.EnumType.Name,
                var scalar => $"{scalar}".ToLowerInvariant(),
            };
        var file = AgentReflection.Descriptor;
        string[] current =
        [
            .. file
                .Services.SelectMany(service => service.Methods)
                .Select(call =>
                    $"{call.FullName}: {Side(call.IsClientStreaming, call.InputType)} -> "
                    + $"{Side(call.IsServerStreaming, call.OutputType)}"
                ),
            .. file
                .MessageTypes.SelectMany(message => message.Fields.InFieldNumberOrder())
                .Select(field =>
                    $"{field.ContainingType.Name}.{field.Name} = {field.FieldNumber}: "
                    + $"{(field is { IsRepeated: true, IsMap: false } ? "repeated " : "")}{TypeOf(field)}"
                ),
            .. file
                .EnumTypes.SelectMany(type => type.Values)
                .Select(value => $"{value.EnumDescriptor.Name}.{value.Name} = {value.Number}"),
        ];
        Assert.Empty(File.ReadAllLines(Repository.Path("tests/Compatibility/agent-v1.txt")).Except(current));
    }

    [Fact]
    public async Task A_stored_fleet_of_format_1_opens_whole_and_can_be_worked_on()
    {
        await using var silo = await TestSilo.StartAsync(
            new Microsoft.Extensions.Time.Testing.FakeTimeProvider(new(2026, 12, 21, 0, 0, 0, TimeSpan.Zero)),
            settings =>
            {
                Directory.CreateDirectory(settings.Data);
                File.Copy(Repository.Path("tests/Compatibility/format-1.db"), Path.Combine(settings.Data, "fleet.db"));
                return settings;
            }
        );
        var answers = Recorded("tests/Compatibility/format-1.json");
        foreach (var (path, answer) in answers.AsObject())
        {
            Assert.Empty(Facts(answer).Except(Facts(await silo.GetAsync(path))));
        }

        await silo.PostAsync("rollouts/2/rollback");
        await silo.UntilAsync("chips/old-0000003", chip =>
            chip.Text("preset") == "480i-cvbs" && chip.Number("registers.frequency") == 40
        );
    }

    private static JsonNode Recorded(string path) => JsonNode.Parse(File.ReadAllText(Repository.Path(path)))!;

    /// <summary>A new requirement breaks a caller only on an operation that it may already call.</summary>
    private static bool IsNewDemand(string fact, HashSet<string> promised) =>
        fact.Split(["/parameters/", "/requestBody/"], StringSplitOptions.None) is [var operation, _, ..]
        && promised.Any(old => old.StartsWith($"{operation}/", StringComparison.Ordinal));

    /// <summary>Each value with its path. Items are known by their id or name, and wording is no promise.</summary>
    private static HashSet<string> Facts(JsonNode? node, string path = "") =>
        node switch
        {
            JsonObject entries =>
            [
                .. entries
                    .Where(entry => entry is not { Key: "summary" or "description", Value: JsonValue })
                    .SelectMany(entry => Facts(entry.Value, $"{path}/{entry.Key}")),
            ],
            JsonArray items =>
            [
                .. items.SelectMany(item =>
                    Facts(item, item is JsonObject named ? $"{path}/{named["id"] ?? named["name"]}" : path)
                ),
            ],
            _ => [$"{path}={node}"],
        };
}
