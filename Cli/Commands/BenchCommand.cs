using System.CommandLine;
using System.Diagnostics;
using Fleet.Cli.Output;
using Fleet.Client;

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
        var fleet = session.Fleet;
        var cancellation = session.Cancellation;
        var chips = session.Get(Chips);
        var prefix = $"bench-{Guid.NewGuid().ToString("N")[..8]}";
        var selector = $"bench={prefix}";
        var simulation = new SimulationRequest
        {
            Count = chips,
            Prefix = prefix,
            Labels = new Dictionary<string, string> { ["bench"] = prefix },
        };

        Terminal.Note(
            $"Measuring with {Terminal.Count(chips, "chip")}. "
                + $"If this is cut short, 'fleet simulate remove -l {selector}' removes them."
        );
        List<Figure> items =
        [
            await RateAsync("Create", chips, () => fleet.Simulations.AddAsync(simulation, cancellation)),
            await RateAsync("First push, which activates each chip", chips, () =>
                PushAsync(session, "480i-cvbs", selector, chips)
            ),
            await RateAsync("Push to active chips", chips, () => PushAsync(session, "576i-cvbs", selector, chips)),
            await LatencyAsync("Summary", () => fleet.Chips.SummariseAsync(selector: null, cancellation)),
            await LatencyAsync("First page of chips", () =>
                fleet.Chips.ListAsync().GetPageAsync(limit: 100, after: null, cancellation)
            ),
            await LatencyAsync("One chip", () => fleet.Chips.GetAsync($"{prefix}-0000001", cancellation)),
            await RateAsync("Remove", chips, () => fleet.Simulations.RemoveAsync(selector, cancellation)),
        ];
        var rows = items.Select(item => Cells.Row(item.Work, $"{item.Value:#,0.##} {item.Unit}"));
        session.ShowOwnList(new { chips, items }, items, () => Terminal.Table(["WORK", "RESULT"], rows));
    }

    private static async Task<Figure> RateAsync(string work, int chips, Func<Task> run) =>
        new(work, Math.Round(chips / await SecondsAsync(run), 2), "chips/s");

    private static async Task<Figure> LatencyAsync(string work, Func<Task> read)
    {
        var seconds = new List<double>();
        while (seconds.Count < Reads)
        {
            seconds.Add(await SecondsAsync(read));
        }

        var median = seconds.Order().ElementAt(Reads / 2);
        return new Figure(work, Math.Round(median * 1000, 2), "ms, median");
    }

    /// <summary>It looks more often than a watch does, since the wait is part of the figure.</summary>
    private static async Task PushAsync(Session session, string preset, string selector, int chips)
    {
        var request = new RolloutRequest { Preset = preset, Selector = selector };
        var rollout = await session.Fleet.Rollouts.StartAsync(request, idempotencyKey: null, session.Cancellation);
        while (rollout.IsMoving)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(25), session.Cancellation);
            rollout = await session.Fleet.Rollouts.GetAsync(rollout.Id, session.Cancellation);
        }

        if (rollout.Counts.Succeeded != chips)
        {
            throw new CliException(
                $"rollout {rollout.Id} did not reach every chip, so there is no rate to report.",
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

    private sealed record Figure(string Work, double Value, string Unit);
}
