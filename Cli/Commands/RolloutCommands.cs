using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

internal static class RolloutCommands
{
    private static readonly Argument<string> Id = Inputs.Name("ROLLOUT", "The rollout's id");
    private static readonly Option<string> Outcome = Inputs.Text(
        "--outcome",
        "OUTCOME",
        "Only the chips that are waiting, succeeded, failed, skipped, deferred or rolledBack"
    );

    public static Command Create() =>
        new("rollouts", "Follow and steer pushes")
        {
            Session.Command("list", "List rollouts, newest first", "fleet rollouts list", Inputs.Paging, session =>
                session.ListAsync(
                    "rollouts",
                    "No rollouts yet. Start one with 'fleet push'.",
                    ["ID", "STARTED", "PRESET", "SELECTOR", "STATE", "CHIPS"],
                    rollout =>
                        [
                            rollout.Text("id"),
                            rollout.Time("createdAt"),
                            rollout.Text("preset"),
                            Targets(rollout),
                            rollout.Text("state"),
                            RolloutFollower.Counts(rollout["counts"]),
                        ],
                    byDefault: 100
                )
            ),
            Session.Command("show", "Show a rollout's waves and reasons", "fleet rollouts show 12", [Id], ShowAsync),
            Session.Command(
                "chips",
                "List each chip's outcome",
                "fleet rollouts chips 12 --outcome failed",
                [Id, Outcome, .. Inputs.Paging],
                session =>
                    session.ListAsync(
                        ApiClient.Url($"{Url(session)}/chips", ("outcome", session.Get(Outcome))),
                        "No chips.",
                        ["ID", "WAVE", "OUTCOME", "REASON"],
                        chip => [chip.Text("id"), chip.Text("wave"), chip.Text("outcome"), chip.Maybe("reason") ?? ""]
                    )
            ),
            Steer("pause", "Send nothing more until resumed"),
            Steer("resume", "Go on, past whatever paused the rollout"),
            Steer("approve", "Open the wave that waits for approval"),
            Steer("cancel", "Send nothing more, and leave the chips as they are"),
            Session.Command(
                "rollback",
                "Return each chip to its own earlier settings",
                "fleet rollouts rollback 12",
                [Id, RolloutFollower.NoWait],
                async session =>
                    await RolloutFollower.FollowAsync(
                        session,
                        await session.Api.PostAsync($"{Url(session)}/rollback"),
                        goal: "rolled-back"
                    )
            ),
        };

    private static Command Steer(string verb, string description) =>
        Session.Command(verb, description, $"fleet rollouts {verb} 12", [Id], async session =>
            session.Say(await session.Api.PostAsync($"{Url(session)}/{verb}"), rollout =>
                $"Rollout {rollout.Text("id")} {rollout.Text("state")}: {RolloutFollower.Counts(rollout["counts"])}"
            )
        );

    private static async Task ShowAsync(Session session)
    {
        var rollout = await session.Api.GetAsync(Url(session));
        if (!session.WantsJson)
        {
            Terminal.Facts([
                ("preset", rollout.Text("preset")),
                ("selector", Targets(rollout)),
                ("assignment", rollout.Maybe("assignment")),
                ("started", $"{rollout.Time("createdAt")} by {rollout.Text("actor")}"),
                ("ended", rollout["endedAt"] is null ? null : rollout.Time("endedAt")),
                ("failure limit", $"{rollout.Text("maxFailures")}, then {rollout.Text("onFailure")}"),
                ("soak", rollout.Text("soak")),
                ("timeout", rollout.Text("timeout")),
                ("rate", rollout.Maybe("rate")),
                ("window", rollout["window"] is null ? null : rollout.Pairs("window")),
                .. rollout
                    .Items("waveCounts")
                    .Select((counts, wave) => ($"wave {wave + 1}", (string?)RolloutFollower.Counts(counts))),
            ]);
            Terminal.Line();
        }

        await RolloutFollower.PrintResultAsync(session, rollout);
    }

    private static string Url(Session session) => $"rollouts/{ApiClient.Segment(session.Get(Id))}";

    public static string Targets(JsonNode rollout) =>
        rollout.Text("selector") is { Length: > 0 } selector ? selector : "(all)";
}
