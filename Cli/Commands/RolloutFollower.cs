using System.CommandLine;
using System.Text.Json.Nodes;
using Fleet.Programs;
using Spectre.Console;

namespace Fleet.Cli.Commands;

/// <summary>Follows a rollout until it ends or pauses: a bar on a terminal, and plain lines in a pipe.</summary>
internal static class RolloutFollower
{
    public static readonly Option<bool> NoWait = new("--no-wait")
    {
        Description = "Return at once, and leave the rollout running",
    };

    private static readonly string[] Outcomes = ["succeeded", "failed", "skipped", "deferred", "rolledBack", "waiting"];

    /// <param name="goal">The one ending that counts as success.</param>
    public static async Task FollowAsync(Session session, JsonNode rollout, string goal)
    {
        Action<string> say = session.WantsJson ? Terminal.Note : Terminal.Line;
        var id = rollout.Text("id");
        say($"Rollout {id}: {rollout.Text("preset")} to {Terminal.Count(rollout["counts"].Number("total"), "chip")}");
        foreach (var warning in rollout.Items("warnings"))
        {
            say($"Warning: {warning}");
        }

        if (session.Get(NoWait))
        {
            session.Say(rollout, _ => $"Follow it with: fleet rollouts show {id}");
            return;
        }

        session.ExitCode = CommandLineRunner.Failed;
        using var interrupted = session.Cancellation.Register(() =>
            Terminal.Note($"Rollout {id} goes on. To stop it: fleet rollouts cancel {id}")
        );
        rollout =
            Console.IsOutputRedirected || session.WantsJson
                ? await PrintLinesAsync(session, rollout, say)
                : await DrawBarAsync(session, rollout);
        await PrintResultAsync(session, rollout);
        session.ExitCode =
            rollout.Text("state") == goal && rollout["counts"].Number("failed") == 0
                ? CommandLineRunner.Done
                : CommandLineRunner.Failed;
    }

    public static async Task PrintResultAsync(Session session, JsonNode rollout)
    {
        var id = rollout.Text("id");
        var reasons = session.WantsJson ? [] : (await Patience.GetAsync(session, $"rollouts/{id}/reasons")).Items();
        session.Show(rollout, _ =>
        {
            Terminal.Line($"Rollout {id} {rollout.Text("state")}: {Counts(rollout["counts"])}");
            Terminal.Columns(
                reasons.Select(reason =>
                    new[]
                    {
                        $"  {reason.Text("chips")} {Spaced(reason.Text("outcome"))}",
                        $"{reason.Text("reason")} ({reason.Text("example")}{(reason.Number("chips") > 1 ? ", ..." : "")})",
                    }
                )
            );
            if (rollout.Text("state") is not ("succeeded" or "partial") && rollout.Maybe("reason") is { } why)
            {
                Terminal.Line($"Reason: {why}");
            }

            if (rollout.Text("state") == "paused")
            {
                Terminal.Line(
                    $"Next: fleet rollouts {(rollout.Is("awaitingApproval") ? "approve" : "resume")}|cancel|rollback "
                        + $"{id}"
                );
            }
        });
    }

    public static string Counts(JsonNode? counts) =>
        string.Join(
            ", ",
            Outcomes
                .Where(outcome => outcome == "succeeded" || counts.Number(outcome) > 0)
                .Select(outcome => $"{counts.Number(outcome)} {Spaced(outcome)}")
        );

    private static string Spaced(string outcome) => outcome == "rolledBack" ? "rolled back" : outcome;

    private static Task<JsonNode> PrintLinesAsync(Session session, JsonNode rollout, Action<string> say)
    {
        var last = "";
        var lastAt = DateTime.MinValue;
        return PollAsync(session, rollout, current =>
        {
            var line = $"{Phase(current)}: {Counts(current["counts"])}";
            if (line != last && DateTime.UtcNow - lastAt >= TimeSpan.FromSeconds(1))
            {
                last = line;
                lastAt = DateTime.UtcNow;
                say(line);
            }
        });
    }

    private static Task<JsonNode> DrawBarAsync(Session session, JsonNode rollout) =>
        AnsiConsole
            .Progress()
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn()
            )
            .StartAsync(async bars =>
            {
                var bar = bars.AddTask("starting", maxValue: rollout["counts"].Number("total"));
                void Draw(JsonNode current)
                {
                    bar.Description = Markup.Escape(Phase(current));
                    bar.Value = bar.MaxValue - current["counts"].Number("waiting");
                }
                var ended = await PollAsync(session, rollout, Draw);
                Draw(ended);
                return ended;
            });

    private static async Task<JsonNode> PollAsync(Session session, JsonNode rollout, Action<JsonNode> report)
    {
        for (var wait = 25; rollout.Text("state") is "running" or "rolling-back"; wait = Math.Min(250, wait * 2))
        {
            report(rollout);
            await Task.Delay(wait, session.Cancellation);
            rollout = await Patience.GetAsync(session, $"rollouts/{rollout.Text("id")}");
        }

        return rollout;
    }

    private static string Phase(JsonNode rollout) =>
        rollout.Text("state") != "running"
            ? rollout.Text("state")
            : rollout.Maybe("reason")
                ?? $"wave {rollout.Text("wave")} of {rollout.Items("waveCounts").Count}{(rollout["soakUntil"] is null ? "" : ", soaking")}";
}
