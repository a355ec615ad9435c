using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class PresetCommands
{
    private static readonly Argument<string> Name = Inputs.Name("PRESET", "The preset's name");
    private static readonly Option<string> File = new("--file", "-f")
    {
        Description = "A YAML or JSON file, or - for standard input",
        HelpName = "FILE",
        Required = true,
    };

    public static Command Create() =>
        new("presets", "Built-in presets and your own")
        {
            Session.Command("list", "List presets", "fleet presets list", Inputs.Paging, session =>
                session.ListAsync("presets", "No presets.", ["NAME", "FORMAT", "SIGNAL", "KIND"], preset =>
                    [
                        preset.Text("name"),
                        preset.Text("format"),
                        preset.Text("signal"),
                        preset.Is("builtIn") ? "built-in" : "own",
                    ]
                )
            ),
            Session.Command("show", "Show a preset", "fleet presets show 576i-ypbpr", [Name], async session =>
                session.Show(await session.Api.GetAsync(Url(session)), Print)
            ),
            Session.Command(
                "apply",
                "Create or replace a preset. No chip changes until it is pushed",
                "fleet presets apply -f lobby-hd.yaml",
                [File],
                async session =>
                    session.Show(
                        await Inputs.WithFileAsync(session.Get(File)!, content =>
                            session.Api.SendAsync(HttpMethod.Post, "presets", content)
                        ),
                        Print
                    )
            ),
            Session.Deletion("delete", "Delete a preset", "fleet presets delete lobby-hd", "presets", Name),
        };

    private static string Url(Session session) => $"presets/{ApiClient.Segment(session.Get(Name))}";

    private static void Print(JsonNode preset) =>
        Terminal.Facts([
            ("name", preset.Text("name")),
            ("format", preset.Text("format")),
            ("timing", preset["timing"] is null ? null : preset.Pairs("timing")),
            ("signal", preset.Text("signal")),
            .. preset.Entries("settings").Select(part => (part.Key, (string?)preset["settings"].Pairs(part.Key))),
        ]);
}
