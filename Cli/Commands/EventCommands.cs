using System.CommandLine;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class EventCommands
{
    private static readonly Option<string>[] Filters =
    [
        Inputs.Text("--chip", "CHIP", "Only this chip's"),
        Inputs.Text("--agent", "AGENT", "Only this agent's and its chips'"),
        Inputs.Text("--rollout", "ROLLOUT", "Only this rollout's"),
        Inputs.Text("--kind", "KIND", "Only this kind, such as status, settings or drift"),
        Inputs.Text("--since", "TIME", "From this time, or this long ago"),
        Inputs.Text("--until", "TIME", "Before this time, or this long ago"),
    ];

    public static Command Create() =>
        new("events", "The history of status changes and operators' actions")
        {
            Session.Command(
                "list",
                "List events, newest first",
                "fleet events list --chip rack-12.input --since 2h",
                [Inputs.Selector, .. Filters, .. Inputs.Paging],
                session =>
                    session.ListAsync(
                        Url(session, "events"),
                        "No events.",
                        ["TIME", "KIND", "SUBJECT", "BY", "WHAT"],
                        Row,
                        byDefault: 100
                    )
            ),
            Session.Command(
                "watch",
                "Print events as they happen. With -o json, one to a line",
                "fleet events watch -l site=oslo",
                [Inputs.Selector, .. Filters],
                WatchAsync
            ),
        };

    private static async Task WatchAsync(Session session)
    {
        var lastId = (await session.Api.GetAsync("events?limit=1")).Items().FirstOrDefault().Maybe("id") ?? "0";
        while (true)
        {
            var url = ApiClient.Url(Url(session, "events/stream"), ("after", lastId));
            using var response = await Patience.RetryAsync(session, () =>
                session.Api.OpenAsync(HttpMethod.Get, url, stream: true)
            );
            try
            {
                await foreach (
                    var item in SseParser
                        .Create(await response.Content.ReadAsStreamAsync(session.Cancellation))
                        .EnumerateAsync(session.Cancellation)
                )
                {
                    lastId = Print(session, item) ?? lastId;
                }
            }
            catch (IOException)
            {
                // The silo went away. The next stream resumes after the last event printed.
            }

            await Task.Delay(TimeSpan.FromSeconds(1), session.Cancellation);
        }
    }

    private static string? Print(Session session, SseItem<string> item)
    {
        var entry = JsonNode.Parse(item.Data)!;
        if (item.EventType == "gap")
        {
            Terminal.Note($"{entry.Text("missed")} events were removed by retention before they could be shown.");
            return null;
        }

        Terminal.Line(session.WantsJson ? item.Data : string.Join("  ", Row(entry)));
        return entry.Text("id");
    }

    private static string Url(Session session, string path) =>
        ApiClient.Url(
            path,
            [("selector", session.Filter()), .. Filters.Select(filter => (filter.Name[2..], session.Get(filter)))]
        );

    private static string[] Row(JsonNode entry) =>
        [
            entry.Time("at"),
            entry.Text("kind"),
            entry.Maybe("chip") ?? entry.Maybe("agent") ?? (entry.Maybe("rollout") is { } id ? $"rollout {id}" : "-"),
            entry.Text("actor"),
            entry.Text("message"),
        ];
}
