using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

/// <summary>A scale test through the API, on simulated chips of its own that it removes afterwards.</summary>
internal static class BenchCommand
{
    private const int Reads = 21;

    private static readonly Option<int> Chips = new("--chips")
    {
        Description = "How many simulated chips to add",
        HelpName = "N",
        DefaultValueFactory = _ => 10_000,
    };

    public static Command Create() =>
        Session.Command(
            "bench",
            "Measure a silo with simulated chips. It changes no other chip, but adds load and history",
            "fleet bench --chips 100000",
            [Chips],
            RunAsync
        );

    private static async Task RunAsync(Session session)
    {
        var api = session.Api;
        var chips = session.Get(Chips);
        var prefix = $"bench-{Guid.NewGuid().ToString("N")[..8]}";
        var selector = $"bench={prefix}";
        var items = new JsonArray();
        void Add(string work, double value, string unit) =>
            items.Add(
                new JsonObject
                {
                    ["work"] = work,
                    ["value"] = Math.Round(value, 2),
                    ["unit"] = unit,
                }
            );
        async Task RateAsync(string work, Func<Task> run) => Add(work, chips / await SecondsAsync(run), "chips/s");
        async Task ReadAsync(string work, string url)
        {
            var seconds = new List<double>();
            while (seconds.Count < Reads)
            {
                seconds.Add(await SecondsAsync(() => api.GetAsync(url)));
            }

            Add(work, seconds.Order().ElementAt(Reads / 2) * 1000, "ms, median");
        }

        Terminal.Note(
            $"Measuring with {Terminal.Count(chips, "chip")}. "
                + $"If this is cut short, 'fleet simulate remove -l {selector}' removes them."
        );
        await RateAsync("Create", () => api.PostAsync(
                "simulations",
                new JsonObject
                {
                    ["count"] = chips,
                    ["prefix"] = prefix,
                    ["labels"] = new JsonObject { ["bench"] = prefix },
                }
            ));
        await RateAsync("First push, which activates each chip", () =>
            PushAsync(session, "480i-cvbs", selector, chips)
        );
        await RateAsync("Push to active chips", () => PushAsync(session, "576i-cvbs", selector, chips));
        await ReadAsync("Summary", "summary");
        await ReadAsync("First page of chips", "chips");
        await ReadAsync("One chip", $"chips/{prefix}-0000001");
        await RateAsync("Remove", () => api.DeleteAsync(ApiClient.Url("simulations", ("selector", selector))));
        session.Show(new JsonObject { ["chips"] = chips, ["items"] = items }, report => Terminal.Columns([
                ["WORK", "RESULT"],
                .. report
                    .Items()
                    .Select(item =>
                        new[] { item.Text("work"), $"{item["value"]!.GetValue<double>():#,0.##} {item.Text("unit")}" }
                    ),
            ]));
    }

    private static async Task PushAsync(Session session, string preset, string selector, int chips)
    {
        var rollout = await session.Api.PostAsync(
            "rollouts",
            new JsonObject { ["preset"] = preset, ["selector"] = selector }
        );
        while (rollout.Text("state") == "running")
        {
            await Task.Delay(25, session.Cancellation);
            rollout = await session.Api.GetAsync($"rollouts/{rollout.Text("id")}");
        }

        if (rollout["counts"]!.Number("succeeded") != chips)
        {
            throw new CliException(
                $"rollout {rollout.Text("id")} did not reach every chip, so there is no rate to report.",
                Programs.CommandLineRunner.Failed
            );
        }
    }

    private static async Task<double> SecondsAsync(Func<Task> work)
    {
        var clock = Stopwatch.StartNew();
        await work();
        return clock.Elapsed.TotalSeconds;
    }
}
