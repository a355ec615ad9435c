using System.CommandLine;
using Fleet.Cli.Output;
using Fleet.Client;

namespace Fleet.Cli.Commands;

internal static class PushCommand
{
    private static readonly Argument<string> Preset = Inputs.Name("PRESET", "A name from 'fleet presets list'");

    public static Command Create() =>
        Session.Command(
            "push",
            "Push a preset to chips, and follow it to its end",
            "fleet push 576i-ypbpr -l site=oslo --dry-run\nfleet push 720p60-ypbpr --all --waves 1%,10%,100% --soak "
                + "30s --on-failure rollback",
            [Preset, Inputs.Selector, Inputs.All, Inputs.DryRun, RolloutFollower.NoWait, .. PacingOptions.All],
            RunAsync
        );

    private static async Task RunAsync(Session session)
    {
        var request = PacingOptions.Pace(
            new RolloutRequest { Preset = session.Get(Preset), Selector = session.Targets() },
            session
        );
        if (!session.Get(Inputs.DryRun))
        {
            var rollout = await session.Fleet.Rollouts.StartAsync(request, idempotencyKey: null, session.Cancellation);
            await RolloutFollower.FollowAsync(session, rollout, goal: RolloutState.Succeeded);
            return;
        }

        ShowPlan(session, await session.Fleet.Rollouts.PlanAsync(request, session.Cancellation), "push");
    }

    /// <param name="what">The change that was planned.</param>
    public static void ShowPlan(Session session, Plan plan, string what)
    {
        session.Show(plan, () => PlanText.Print(plan));
        if (plan.Refusal is { } refusal)
        {
            throw new CliException($"the {what} would be refused: {refusal}");
        }
    }
}
