using System.CommandLine;
using Fleet.Cli.Output;
using Fleet.Client;

namespace Fleet.Cli.Commands;

internal static class EventCommands
{
    private static readonly Option<string> Chip = Inputs.Text("--chip", "CHIP", "Only this chip's");
    private static readonly Option<string> Agent = Inputs.Text("--agent", "AGENT", "Only this agent's and its chips'");
    private static readonly Option<string> Rollout = Inputs.Text("--rollout", "ROLLOUT", "Only this rollout's");
    private static readonly Option<string> Kind = Inputs.Text(
        "--kind",
        "KIND",
        "Only this kind, such as status, settings or drift"
    );
    private static readonly Option<string> Since = Inputs.Text("--since", "TIME", "From this time, or this long ago");
    private static readonly Option<string> Until = Inputs.Text("--until", "TIME", "Before this time, or this long ago");

    private static Symbol[] Filters => [Inputs.Selector, Chip, Agent, Rollout, Kind, Since, Until];

    public static Command Create() =>
        new("events", "The history of status changes and operators' actions")
        {
            Session.Command(
                "list",
                "List events, newest first",
                "fleet events list --chip rack-12.input --since 2h",
                [.. Filters, .. Inputs.Paging],
                ListAsync
            ),
            Session.Command(
                "watch",
                "Print events as they happen. With -o json, one to a line",
                "fleet events watch -l site=oslo",
                Filters,
                WatchAsync
            ),
        };

    private static Task ListAsync(Session session) =>
        session.ListAsync(
            session.Fleet.Events.ListAsync(FilterOf(session)),
            "No events.",
            ["TIME", "KIND", "SUBJECT", "BY", "WHAT"],
            Row,
            byDefault: 100
        );

    private static async Task WatchAsync(Session session)
    {
        session.EndWithPipe();
        await foreach (
            var happened in session.Fleet.Events.WatchAsync(
                FilterOf(session),
                after: null,
                NoteGap,
                session.Cancellation
            )
        )
        {
            session.ShowNext(happened, oneLine: true, () => Terminal.Line(string.Join("  ", Row(happened))));
        }
    }

    private static void NoteGap(long missed) =>
        Terminal.Note($"{missed} events were removed by retention before they could be shown.");

    private static EventFilter FilterOf(Session session) =>
        new()
        {
            Selector = session.Filter(),
            Chip = session.Get(Chip),
            Agent = session.Get(Agent),
            Rollout = session.Get(Rollout),
            Kind = session.Word(Kind, word => new EventKind(word)),
            Since = session.Word(Since, text => new Moment(text)),
            Until = session.Word(Until, text => new Moment(text)),
        };

    private static string[] Row(FleetEvent happened)
    {
        var rollout = happened.Rollout is { } id ? $"rollout {id}" : null;
        return Cells.Row(
            happened.At,
            happened.Kind,
            happened.Chip ?? happened.Agent ?? rollout,
            happened.Actor,
            happened.Message
        );
    }
}
