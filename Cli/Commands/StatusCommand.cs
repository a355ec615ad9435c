using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class StatusCommand
{
    private static readonly Option<bool> Watch = new("--watch", "-w")
    {
        Description = "Keep running, and print each change",
    };
    private static readonly string[] Facets = ["connection", "sync", "load", "lock", "preset", "part"];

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
        var url = ApiClient.Url("summary", ("selector", session.Filter()));
        if (!session.Get(Watch))
        {
            session.Show(await session.Api.GetAsync(url), Print);
            return;
        }

        for (JsonNode? shown = null; ; await Task.Delay(TimeSpan.FromMilliseconds(500), session.Cancellation))
        {
            var summary = await (shown is null ? session.Api.GetAsync(url) : Patience.GetAsync(session, url));
            if (!JsonNode.DeepEquals(summary, shown))
            {
                session.Show(shown = summary, Redraw);
            }
        }
    }

    private static void Redraw(JsonNode summary)
    {
        if (!Console.IsOutputRedirected)
        {
            Console.Clear();
        }

        Terminal.Line($"{DateTime.Now:HH:mm:ss}");
        Print(summary);
    }

    private static void Print(JsonNode summary) =>
        Terminal.Facts([
            ("chips", summary.Text("total")),
            .. Facets.Select(facet =>
                (
                    facet,
                    summary.Entries(facet).Any()
                        ? string.Join(", ", summary.Entries(facet).Select(count => $"{count.Value} {count.Key}"))
                        : null
                )
            ),
        ]);
}
