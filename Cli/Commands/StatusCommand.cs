using System.CommandLine;
using Fleet.Cli.Output;
using Fleet.Client;

namespace Fleet.Cli.Commands;

internal static class StatusCommand
{
    private static readonly Option<bool> Watch = new("--watch", "-w")
    {
        Description = "Keep running, and print each change",
    };

    public static Command Create() =>
        Session.Command(
            "status",
            "Count chips by connection, sync, load and lock",
            "fleet status\nfleet status -l site=oslo --watch",
            [Inputs.Selector, Watch],
            RunAsync
        );

    private static async Task RunAsync(Session session)
    {
        if (!session.Get(Watch))
        {
            var summary = await session.Fleet.Chips.SummariseAsync(session.Filter(), session.Cancellation);
            session.Show(summary, () => Print(summary));
            return;
        }

        session.EndWithPipe();
        await foreach (var summary in session.Fleet.Chips.WatchSummaryAsync(session.Filter(), session.Cancellation))
        {
            session.ShowNext(summary, oneLine: false, () => Redraw(summary));
        }
    }

    private static void Redraw(Summary summary)
    {
        if (!Console.IsOutputRedirected)
        {
            Console.Clear();
        }

        Terminal.Line($"{DateTime.Now:HH:mm:ss}");
        Print(summary);
    }

    private static void Print(Summary summary) =>
        Terminal.Facts(
            ("chips", Cells.Text(summary.Total)),
            ("connection", Describe(summary.Connection)),
            ("sync", Describe(summary.Sync)),
            ("load", Describe(summary.Load)),
            ("lock", Describe(summary.Lock)),
            ("preset", Describe(summary.Preset)),
            ("part", Describe(summary.Part))
        );

    private static string? Describe(IReadOnlyDictionary<string, long> counts) =>
        counts.Count == 0 ? null : string.Join(", ", counts.Select(count => $"{count.Value} {count.Key}"));
}
