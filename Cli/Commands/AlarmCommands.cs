using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class AlarmCommands
{
    private static readonly Argument<string> Id = Inputs.Name("ALARM", "The alarm's id");
    private static readonly Argument<string> Name = Inputs.Name("NAME", "Its name");
    private static readonly Argument<string> Url = Inputs.Name("URL", "Where to post");
    private static readonly Option<string> State = new Option<string>("--state")
    {
        DefaultValueFactory = _ => "active",
    }.AcceptOnlyFromAmong("active", "cleared", "all");
    private static readonly Option<string> Duration = new("--duration")
    {
        Description = "How long, such as 2h",
        Required = true,
    };
    private static readonly Option<string> Comment = Inputs.Text("--comment", "TEXT", "Why");

    public static Command Alarms() =>
        new("alarms", "Faults that need attention")
        {
            Session.Command(
                "list",
                "List alarms, newest first",
                "fleet alarms list -l site=oslo",
                [State, Inputs.Selector, .. Inputs.Paging],
                session =>
                    session.ListAsync(
                        ApiClient.Url(
                            "alarms",
                            ("state", session.Get(State) is "all" ? null : session.Get(State)),
                            ("selector", session.Filter())
                        ),
                        "No alarms.",
                        ["ID", "RAISED", "KIND", "SUBJECT", "STATE", "TIMES", "MESSAGE"],
                        alarm =>
                            [
                                alarm.Text("id"),
                                alarm.Time("raisedAt"),
                                alarm.Text("kind"),
                                alarm.Maybe("chip") ?? alarm.Text("agent"),
                                StateOf(alarm),
                                alarm.Text("occurrences"),
                                alarm.Text("message"),
                            ]
                    )
            ),
            Session.Command("ack", "Say that someone is on it", "fleet alarms ack 7", [Id], async session =>
                session.Say(await session.Api.PostAsync($"alarms/{ApiClient.Segment(session.Get(Id))}/ack"), alarm =>
                    $"Alarm {alarm.Text("id")}: {StateOf(alarm)}"
                )
            ),
            Session.Command(
                "silence",
                "Keep some chips' alarms from the webhooks",
                "fleet alarms silence -l room=lab --duration 2h --comment rewiring",
                [Inputs.Selector, Inputs.All, Duration, Comment],
                async session =>
                    session.Say(
                        await session.Api.PostAsync(
                            "silences",
                            new JsonObject
                            {
                                ["selector"] = session.Targets(),
                                ["duration"] = session.Get(Duration),
                                ["comment"] = session.Get(Comment),
                            }
                        ),
                        silence => $"Silence {silence.Text("name")} lasts until {silence.Time("endsAt")}."
                    )
            ),
            Session.Command("silences", "List silences", "fleet alarms silences", Inputs.Paging, session =>
                session.ListAsync("silences", "No silences.", ["NAME", "SELECTOR", "ENDS", "BY", "COMMENT"], silence =>
                    [
                        silence.Text("name"),
                        RolloutCommands.Targets(silence),
                        silence.Time("endsAt"),
                        silence.Text("actor"),
                        silence.Text("comment"),
                    ]
                )
            ),
            Session.Deletion("unsilence", "End a silence", "fleet alarms unsilence s-1a2b3c4d", "silences", Name),
        };

    public static Command Webhooks() =>
        new("webhooks", "Send alarms and rollout endings elsewhere")
        {
            Session.Command("list", "List webhooks", "fleet webhooks list", Inputs.Paging, session =>
                session.ListAsync("webhooks", "No webhooks.", ["NAME", "URL", "WAITING", "ERROR"], webhook =>
                    [webhook.Text("name"), webhook.Text("url"), webhook.Text("waiting"), webhook.Text("error")]
                )
            ),
            Session.Command(
                "create",
                "Add a webhook, and print the key of its signatures",
                "fleet webhooks create pager https://pager.example.com/fleet",
                [Name, Url],
                async session =>
                    session.Say(
                        await session.Api.PostAsync(
                            "webhooks",
                            new JsonObject { ["name"] = session.Get(Name), ["url"] = session.Get(Url) }
                        ),
                        webhook => webhook.Text("secret")
                    )
            ),
            Session.Deletion("delete", "Delete a webhook", "fleet webhooks delete pager", "webhooks", Name),
        };

    private static string StateOf(JsonNode alarm) =>
        string.Join(
            ", ",
            ((string[])["recovering", "acknowledged", "silenced"]).Where(alarm.Is).Prepend(alarm.Text("state"))
        );
}
