using System.CommandLine;
using System.Text.Json.Nodes;
using Fleet.Programs;

namespace Fleet.Cli.Commands;

internal static class ChipCommands
{
    public static readonly Argument<string> Id = Inputs.Name("CHIP", "The chip's id");

    private const int ReadBackPolls = 100;

    private static readonly Argument<string[]> Settings = new("SETTING")
    {
        Description = "name=value, or name- to stop enforcing it",
        Arity = ArgumentArity.OneOrMore,
    };
    private static readonly Argument<string[]> Labels = new("LABEL")
    {
        Description = "key=value, or key- to remove it",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create() =>
        new("chips", "Look at and change single chips")
        {
            Session.Command(
                "list",
                "List chips",
                "fleet chips list -l load=absent",
                [Inputs.Selector, .. Inputs.Paging],
                ListAsync
            ),
            Session.Command(
                "show",
                "Show a chip's status, settings and registers",
                "fleet chips show rack-12.input",
                [Id],
                async session => await ShowAsync(session, await session.Api.GetAsync(Url(session)))
            ),
            Session.Command(
                "set",
                "Change settings, and wait for their read-back",
                "fleet chips set rack-12.input input=b cutoffCode=90",
                [Id, Settings],
                SetAsync
            ),
            Session.Command(
                "label",
                "Change labels",
                "fleet chips label rack-12.input room=lobby retired-",
                [Id, Labels],
                async session =>
                    session.Say(await PatchAsync(session, "labels", Labels), chip =>
                        $"{chip.Text("id")}: {(chip.Entries("labels").Any() ? chip.Pairs("labels") : "no labels")}"
                    )
            ),
            SignalCommands.Response(),
            Session.Command("release", "Lift a quarantine", "fleet chips release rack-12.input", [Id], async session =>
                await AwaitReadBackAsync(session, await session.Api.PostAsync($"{Url(session)}/release"))
            ),
            Session.Deletion(
                "delete",
                "Delete a simulated chip, or one that is gone from its agent",
                "fleet chips delete rack-12.aux",
                "chips",
                Id
            ),
            Session.Command(
                "parts",
                "List the parts and the settings that each takes",
                "fleet chips parts",
                [],
                async session => session.Show(await session.Api.GetAsync("parts"), PrintParts)
            ),
        };

    public static string Url(Session session) => $"chips/{ApiClient.Segment(session.Get(Id))}";

    private static Task ListAsync(Session session) =>
        session.ListAsync(
            ApiClient.Url("chips", ("selector", session.Filter())),
            "No chips match.",
            ["ID", "PART", "CONNECTION", "SYNC", "PRESET", "LOAD", "LOCK", "LABELS"],
            chip =>
                [
                    chip.Text("id"),
                    chip.Text("part"),
                    Connection(chip),
                    chip.Text("sync"),
                    chip.Text("preset"),
                    chip.Text("load"),
                    Lock(chip) ?? "-",
                    chip.Pairs("labels"),
                ]
        );

    private static Task<JsonNode> PatchAsync(Session session, string field, Argument<string[]> words) =>
        session.Api.SendAsync(
            HttpMethod.Patch,
            Url(session),
            new JsonObject { [field] = Inputs.Assignments(session.Get(words)) }
        );

    private static async Task SetAsync(Session session) =>
        await AwaitReadBackAsync(session, await PatchAsync(session, "settings", Settings));

    private static async Task AwaitReadBackAsync(Session session, JsonNode chip)
    {
        for (
            var polls = 0;
            polls < ReadBackPolls && chip.Text("sync") == "pending" && chip.Text("connection") != "offline";
            polls++
        )
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), session.Cancellation);
            chip = await session.Api.GetAsync(Url(session));
        }

        await ShowAsync(session, chip);
        if (chip.Text("sync") is not ("in-sync" or "unmanaged"))
        {
            throw new CliException(
                "the change is stored, but has not been read back: "
                    + $"{chip.Maybe("error") ?? $"the chip is {chip.Text("connection")}"}.",
                CommandLineRunner.Failed
            );
        }
    }

    private static async Task ShowAsync(Session session, JsonNode chip)
    {
        var part = session.WantsJson
            ? null
            : (await session.Api.GetAsync("parts")).Items().Find(part => part.Text("name") == chip.Text("part"));
        session.Show(chip, _ =>
        {
            Terminal.Facts(
                ("id", chip.Text("id")),
                ("part", $"{chip.Text("part")}{(chip.Is("simulated") ? " (simulated)" : "")}"),
                ("agent", chip.Maybe("agent")),
                ("labels", chip.Entries("labels").Any() ? chip.Pairs("labels") : null),
                ("preset", chip.Maybe("preset")),
                ("source", Source(chip["source"])),
                ("connection", Connection(chip)),
                ("sync", chip.Text("sync")),
                ("load", chip.Maybe("load")),
                ("lock", Lock(chip)),
                ("error", chip.Maybe("error")),
                ("updated", chip.Time("updatedAt"))
            );
            Terminal.Line();
            var reported = chip.Text("connection") == "online" ? "REPORTED" : "LAST READ";
            Terminal.Table(
                ["SETTING", "DESIRED", reported, ""],
                part.Items("settings").Select(setting => SettingRow(chip, setting.Text("name")))
            );
            Terminal.Line();
            Terminal.Table(
                ["REGISTER", "HEX", "DECIMAL"],
                part.Items("registers").Select(register => RegisterRow(chip, register))
            );
        });
    }

    private static string[] SettingRow(JsonNode chip, string name)
    {
        var desired = chip["desired"].Maybe(name);
        var reported = chip["reported"].Text(name);
        return [name, desired ?? "-", reported, desired is null || desired == reported ? "" : "differs"];
    }

    private static string[] RegisterRow(JsonNode chip, JsonNode register)
    {
        var name = register.Text("name");
        var digits = (register.Number("bits") + 3) / 4;
        return
        [
            name,
            chip["registers"]?[name] is null ? "-" : $"0x{chip["registers"].Number(name).ToString($"X{digits}", null)}",
            chip["registers"].Text(name),
        ];
    }

    private static void PrintParts(JsonNode parts)
    {
        foreach (var part in parts.Items())
        {
            Terminal.Line($"{part.Text("name")}: {part.Text("description")}");
            Terminal.Columns(
                part.Items("settings")
                    .Select(setting =>
                        new[]
                        {
                            $"  {setting.Text("name")}",
                            setting.Maybe("maximum") is { } most
                                ? $"0-{most}"
                                : string.Join('|', setting.Items("choices")),
                            setting.Text("description"),
                        }
                    )
            );
        }
    }

    private static string? Source(JsonNode? source)
    {
        if (source is null)
        {
            return null;
        }

        return source.Maybe("assignment") is { } assignment
            ? $"assignment {assignment} (rollout {source.Text("rollout")})"
            : $"{source.Text("kind")} {source.Maybe("rollout")}";
    }

    private static string Connection(JsonNode chip) => $"{chip.Text("connection")}{(chip.Is("gone") ? " (gone)" : "")}";

    private static string? Lock(JsonNode chip) =>
        chip.Maybe("lockSource") == "inferred" ? $"{chip.Text("lock")} (inferred)" : chip.Maybe("lock");
}
