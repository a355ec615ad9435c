using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class FileCommands
{
    private const int MostFiles = 5000;

    private static readonly Argument<string> Sheet = Inputs.Name(
        "FILE",
        "A CSV file, or - for standard input or output"
    );
    private static readonly Argument<string[]> Labels = new("LABEL")
    {
        Description = "key=value, or key- to remove it",
        Arity = ArgumentArity.OneOrMore,
    };
    private static readonly Option<string> Folder = new("--file", "-f")
    {
        Description = "A folder of YAML and JSON files, or one file",
        HelpName = "DIR",
        Required = true,
    };
    private static readonly Option<bool> Prune = new("--prune")
    {
        Description = "Also delete the presets and assignments that the files lack",
    };

    public static Command LabelCommands() =>
        new("labels", "Label many chips at once")
        {
            Session.Command(
                "import",
                "Import a spreadsheet with an id column and a column for each label",
                "fleet labels import assets.csv --dry-run",
                [Sheet, Inputs.DryRun],
                ImportAsync
            ),
            Session.Command(
                "export",
                "Write the labels as a spreadsheet",
                "fleet labels export assets.csv -l site=oslo",
                [Sheet, Inputs.Selector],
                ExportAsync
            ),
            Session.Command(
                "set",
                "Change the labels of all matching chips",
                "fleet labels set ring=canary -l room=lab",
                [Labels, Inputs.Selector, Inputs.All],
                async session =>
                    session.Show(
                        await session.Api.PostAsync(
                            "labels",
                            new JsonObject
                            {
                                ["selector"] = session.Targets(),
                                ["labels"] = Inputs.Assignments(session.Get(Labels)),
                            }
                        ),
                        PrintRelabelling
                    )
            ),
        };

    public static Command Apply() =>
        Session.Command(
            "apply",
            "Make the presets and assignments match a folder, all or nothing",
            "fleet apply -f fleet-config --dry-run",
            [Folder, Inputs.DryRun, Prune],
            ApplyAsync
        );

    private static async Task ImportAsync(Session session) =>
        session.Show(
            await Inputs.WithFileAsync(session.Get(Sheet), content =>
                session.Api.SendAsync(HttpMethod.Post, $"labels/import?dryRun={session.Get(Inputs.DryRun)}", content)
            ),
            PrintRelabelling
        );

    private static async Task ExportAsync(Session session)
    {
        using var response = await session.Api.OpenAsync(
            HttpMethod.Get,
            ApiClient.Url("labels/export", ("selector", session.Filter()))
        );
        var file = session.Get(Sheet);
        var bytes = await response.Content.ReadAsByteArrayAsync();
        if (file == "-")
        {
            await using var output = Console.OpenStandardOutput();
            await output.WriteAsync(bytes);
            return;
        }

        await File.WriteAllBytesAsync(file, bytes);
        session.Say(new JsonObject { ["file"] = file }, _ => $"Wrote {file}.");
    }

    private static void PrintRelabelling(JsonNode result)
    {
        Terminal.Columns(
            result.Is("dryRun")
                ? result
                    .Items("changes")
                    .Select(change =>
                        new[]
                        {
                            change.Text("chip"),
                            change.Text("key"),
                            $"{change.Text("from")} -> {change.Text("to")}",
                        }
                    )
                : []
        );
        Terminal.Line(
            $"{result.Text("changed")} of {Terminal.Count(result.Number("chips"), "chip")} "
                + $"{(result.Is("dryRun") ? "would change. Nothing was changed" : "changed")}."
        );
    }

    private static async Task ApplyAsync(Session session)
    {
        var root = session.Get(Folder)!;
        var paths = !Directory.Exists(root)
            ? [root]
            : Directory
                .EnumerateFiles(
                    root,
                    "*",
                    new EnumerationOptions
                    {
                        RecurseSubdirectories = true,
                        MaxRecursionDepth = 16,
                        AttributesToSkip = FileAttributes.Hidden,
                        IgnoreInaccessible = false,
                    }
                )
                .Where(path => Path.GetExtension(path).ToLowerInvariant() is ".yaml" or ".yml" or ".json")
                .Take(MostFiles + 1)
                .Order(StringComparer.Ordinal)
                .ToList();
        if (paths.Count is 0 or > MostFiles)
        {
            throw new CliException($"{root}: the folder must hold 1 to {MostFiles} .yaml, .yml or .json files.");
        }

        JsonArray files =
        [
            .. paths.Select(path => new JsonObject
            {
                ["name"] = path,
                ["content"] = Convert.ToBase64String(Inputs.ReadFile(path)),
            }),
        ];
        var result = await session.Api.PostAsync(
            "apply",
            new JsonObject
            {
                ["files"] = files,
                ["dryRun"] = session.Get(Inputs.DryRun),
                ["prune"] = session.Get(Prune),
            }
        );
        session.Show(result, _ =>
        {
            var changes = result.Items("changes").FindAll(change => change.Text("action") != "keep");
            foreach (var change in changes)
            {
                Terminal.Line($"{change.Text("action")} {change.Text("kind")} {change.Text("name")}");
                foreach (var line in change.Items("diff"))
                {
                    Terminal.Line($"  {line}");
                }
            }

            Terminal.Line(
                $"{Terminal.Count(changes.Count, "change")}, {result.Items("changes").Count - changes.Count} "
                    + $"unchanged.{(result.Is("dryRun") ? " Nothing was changed." : "")}"
            );
        });
    }
}
