using System.CommandLine;
using System.Diagnostics;
using Fleet.Cli.Output;
using Fleet.Client;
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

    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(1);

    /// <param name="goal">The one ending that counts as success.</param>
    public static async Task FollowAsync(Session session, Rollout rollout, RolloutState goal)
    {
        Action<string> say = session.WantsData ? Terminal.Note : Terminal.Line;
        var id = rollout.Id;
        say($"Rollout {id}: {rollout.Preset} to {Terminal.Count(rollout.Counts.Total, "chip")}");
        foreach (var warning in rollout.Warnings)
        {
            say($"Warning: {warning}");
        }

        if (session.Get(NoWait))
        {
            session.Say(rollout, $"Follow it with: fleet rollouts watch {id}");
            return;
        }

        session.ExitCode = CommandLineRunner.Failed;
        using var interrupted = session.Cancellation.Register(() =>
            Terminal.Note($"Rollout {id} goes on. To stop it: fleet rollouts cancel {id}")
        );
        var ended =
            Console.IsOutputRedirected || session.WantsData
                ? await PrintLinesAsync(session, rollout, say)
                : await DrawBarAsync(session, rollout);
        await PrintResultAsync(session, ended);
        if (ended.State == goal && ended.Counts.Failed == 0)
        {
            session.ExitCode = CommandLineRunner.Done;
        }
    }

    public static async Task PrintResultAsync(Session session, Rollout rollout)
    {
        var reasons = session.WantsData
            ? null
            : await session.Fleet.Rollouts.GetReasonsAsync(rollout.Id, session.Cancellation);
        session.Show(rollout, () => RolloutText.PrintResult(rollout, reasons!.Items));
    }

    private static Task<Rollout> PrintLinesAsync(Session session, Rollout rollout, Action<string> say)
    {
        var last = "";
        Stopwatch? sinceLast = null;
        return WatchAsync(session, rollout, current =>
        {
            var line = $"{RolloutText.Phase(current)}: {RolloutText.Counts(current.Counts)}";

            // Counts that race are thinned out, but a new phase may be the last change for hours.
            var isNewPhase = !last.StartsWith($"{RolloutText.Phase(current)}:", StringComparison.Ordinal);
            if (line != last && (isNewPhase || sinceLast?.Elapsed >= BetweenLines))
            {
                last = line;
                sinceLast = Stopwatch.StartNew();
                say(line);
            }
        });
    }

    private static Task<Rollout> DrawBarAsync(Session session, Rollout rollout)
    {
        var progress = AnsiConsole
            .Progress()
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn()
            );
        return progress.StartAsync(async bars =>
        {
            var bar = bars.AddTask("starting", maxValue: rollout.Counts.Total);
            var ended = await WatchAsync(session, rollout, current => Draw(bar, current));
            Draw(bar, ended);
            return ended;
        });
    }

    private static void Draw(ProgressTask bar, Rollout rollout)
    {
        bar.Description = Markup.Escape(RolloutText.Phase(rollout));
        bar.Value = bar.MaxValue - rollout.Counts.Waiting;
    }

    private static async Task<Rollout> WatchAsync(Session session, Rollout rollout, Action<Rollout> report)
    {
        if (!rollout.IsMoving)
        {
            return rollout;
        }

        report(rollout);
        await foreach (var latest in session.Fleet.Rollouts.WatchAsync(rollout.Id, session.Cancellation))
        {
            rollout = latest;
            if (latest.IsMoving)
            {
                report(latest);
            }
        }

        return rollout;
    }
}
