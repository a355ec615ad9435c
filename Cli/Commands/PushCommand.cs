using System.CommandLine;
using System.Text.Json.Nodes;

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
        var request = PacingOptions.Request(session, session.Get(Preset));
        if (!session.Get(Inputs.DryRun))
        {
            await RolloutFollower.FollowAsync(
                session,
                await session.Api.PostAsync("rollouts", request),
                goal: "succeeded"
            );
            return;
        }

        var plan = await session.Api.PostAsync("rollouts/plan", request);
        session.Show(plan, PrintPlan);
        if (plan.Maybe("refusal") is { } refusal)
        {
            throw new CliException($"the push would be refused: {refusal}");
        }
    }

    private static void PrintPlan(JsonNode plan)
    {
        var total = plan.Number("total");
        var skipped = plan.Number("skipped");
        Terminal.Line(
            $"Dry run: {Terminal.Count(total, "chip")} selected, {total - skipped} to push, {skipped} skipped. "
                + "Nothing was changed."
        );
        if (total == 0)
        {
            return;
        }

        Terminal.Line($"Waves: {string.Join(", ", plan.Items("waves"))}");
        Terminal.Table(
            ["PART", "CHIPS", "LOSS DB", "ALIAS DB", "CLIPPED %", "CHANGE"],
            plan.Items("groups")
                .Select(group =>
                    new[]
                    {
                        group.Text("part"),
                        group.Text("count"),
                        group["measurements"].Text("passbandLossDb"),
                        group["measurements"].Text("aliasRejectionDb"),
                        group["measurements"].Text("clippedPercent"),
                        Describe(group),
                    }
                )
        );
        foreach (var warning in plan.Items("warnings").Where(warning => $"{warning}" != plan.Maybe("refusal")).ToList())
        {
            Terminal.Line($"Warning: {warning}");
        }
    }

    private static string Describe(JsonNode group) =>
        group.Maybe("skipped") is { } reason
            ? $"skipped: {reason}"
            : string.Join(
                ", ",
                group
                    .Items("changes")
                    .GroupBy(change => change.Text("setting"))
                    .Select(setting =>
                        $"{setting.Key} {string.Join('/', setting.Select(change => change.Text("from")))} -> "
                        + $"{setting.First().Text("to")}"
                    )
                    .DefaultIfEmpty("none")
            );
}
