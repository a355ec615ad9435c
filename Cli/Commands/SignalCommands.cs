using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class SignalCommands
{
    private static readonly Option<string> Mhz = Inputs.Text("--mhz", "0.1,5,27", "The frequencies to measure");
    private static readonly Option<string> In = Inputs.Text(
        "--in",
        "FILE",
        "A PNG or a JPEG. It is stretched to fill the format"
    );
    private static readonly Option<string> Out = new("--out")
    {
        Description = "Where to write the result: a PNG, or a JPEG for .jpg",
        HelpName = "FILE",
        Required = true,
    };
    private static readonly Option<string> Pattern = Inputs.Text(
        "--pattern",
        "PATTERN",
        "In place of --in: card, bars, multiburst, sweep or pulse-and-bar [default: card]"
    );
    private static readonly Option<string> Preset = Inputs.Text(
        "--preset",
        "PRESET",
        "Show the chip as a push of this preset would leave it"
    );
    private static readonly Option<string> Video = Inputs.Text(
        "--video",
        "PRESET",
        "Feed it this preset's format and signal, with its settings as they are [default: its last]"
    );
    private static readonly Option<string> BitErrors = Inputs.Text(
        "--bit-error-rate",
        "RATE",
        "For a serializer's cable, such as 1e-4"
    );
    private static readonly Option<string> Duration = new("--duration")
    {
        Description = "How long, up to 1h",
        DefaultValueFactory = _ => "10s",
    };
    private static readonly Option<string> Cpu = Inputs.Text(
        "--cpu",
        "SHARE",
        "The budget, as a share of one core [default: 0.25]"
    );

    public static Command Response() =>
        Session.Command(
            "response",
            "Measure a chip's frequency response",
            "fleet chips response rack-12.input --mhz 0.1,5.75,27",
            [ChipCommands.Id, Mhz],
            async session =>
                session.Show(
                    await session.Api.GetAsync(
                        ApiClient.Url($"{ChipCommands.Url(session)}/response", ("mhz", session.Get(Mhz)))
                    ),
                    response =>
                    {
                        Terminal.Table(
                            ["MHZ", "GAIN DB", "DELAY NS"],
                            response
                                .Items()
                                .Select(point =>
                                    new[] { point.Text("mhz"), point.Text("gainDb"), point.Text("delayNs") }
                                )
                        );
                        Terminal.Note(
                            response.Is("predicted")
                                ? "Predicted from the chip's registers, by its model."
                                : "Measured on the simulated chip."
                        );
                    }
                )
        );

    public static Command Render() =>
        Session.Command(
            "render",
            "Pass a picture through a chip, as it is or under a preset",
            "fleet render rack-12.input --in picture.png --out result.png\nfleet render rack-12.input --preset "
                + "lobby-hd --out result.png",
            [ChipCommands.Id, In, Out, Pattern, Preset, Video, BitErrors],
            RenderAsync
        );

    public static Command Run() =>
        Session.Command(
            "run",
            "Have chips process test lines, and publish their measurements as telemetry",
            "fleet simulate run -l site=oslo --duration 30s",
            [Inputs.Selector, Inputs.All, Duration, Cpu],
            async session =>
                session.Show(
                    await session.Api.PostAsync(
                        "simulations/run",
                        new JsonObject
                        {
                            ["selector"] = session.Targets(),
                            ["duration"] = session.Get(Duration),
                            ["cpu"] = session.Get(Cpu),
                        }
                    ),
                    PrintRun
                )
        );

    private static async Task RenderAsync(Session session)
    {
        var input = session.Get(In);
        var output = session.Get(Out)!;
        var url = ApiClient.Url(
            $"{ChipCommands.Url(session)}/render",
            ("preset", session.Get(Preset)),
            ("video", session.Get(Video)),
            ("pattern", session.Get(Pattern) ?? (input is null ? "card" : null)),
            ("format", Path.GetExtension(output).ToLowerInvariant() is ".jpg" or ".jpeg" ? "jpeg" : "png"),
            ("bitErrorRate", session.Get(BitErrors))
        );
        using var response = await session.Api.OpenAsync(
            HttpMethod.Post,
            url,
            input is null ? null : new ByteArrayContent(Inputs.ReadFile(input))
        );
        await File.WriteAllBytesAsync(output, await response.Content.ReadAsByteArrayAsync());
        var video = response.Headers.GetValues("X-Fleet-Video").First();
        var predicted = response.Headers.GetValues("X-Fleet-Predicted").First() == "true";
        session.Say(
            new JsonObject
            {
                ["file"] = output,
                ["video"] = video,
                ["predicted"] = predicted,
            },
            _ =>
                $"Wrote {output}: the {(predicted || session.Get(Preset) is not null ? "predicted" : "simulated")} "
                + $"picture, with {video}."
        );
    }

    private static void PrintRun(JsonNode run)
    {
        Terminal.Line(
            $"{run.Text("measurements")} measurements of {run.Text("measured")} of {run.Text("selected")} chips, "
                + $"using {run.Text("cpu")} of a core (budget {run.Text("cpuBudget")}). The worst of each part:"
        );
        string[] fields =
        [
            "part",
            "measurements",
            "passbandLossDb",
            "aliasRejectionDb",
            "clippedPercent",
            "syncDepthPercent",
            "off",
            "linksDown",
        ];
        Terminal.Table(
            ["PART", "RUNS", "LOSS DB", "ALIAS DB", "CLIPPED %", "SYNC %", "OFF", "LINK DOWN"],
            run.Items("parts").Select(part => Array.ConvertAll(fields, part.Text))
        );
    }
}
