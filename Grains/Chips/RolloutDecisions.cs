using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Monitoring;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Keeping;
using Fleet.Chips.Registers;

namespace Fleet.Grains.Chips;

/// <summary>
/// What a chip does when a rollout calls. Each decision may be asked for again, and then changes nothing.
/// </summary>
internal static class RolloutDecisions
{
    private const string Deleted = "the chip was deleted";
    private const string Away = "its agent is offline, and gets the change on its return";

    public static ChipWrite Apply(
        string id,
        ChipState? chip,
        RolloutOrder order,
        int wave,
        string part,
        RegisterBits settings,
        DateTimeOffset now
    )
    {
        if (chip is null || chip.Gone || chip.Part.Name != part || chip.Fence >= order.Rollout)
        {
            var reason =
                chip is null ? Deleted
                : chip.Gone || chip.Part.Name != part ? "its agent no longer lists it"
                : ProgressRules.LaterChange;
            return new ChipWrite(id, chip, chip, now)
            {
                Moves = [new StageMove(order.Rollout, wave, Stage.Queued, Stage.Skipped, reason)],
            };
        }

        var turn = new ChipTurn(chip, now)
        {
            EntersFrom = Stage.Queued,
            Cause = new FleetEvent(now, EventKind.Settings) { Rollout = order.Rollout, Actor = order.Actor },
        };
        var desired = new DesiredState(
            0,
            chip.Part.Map.Merge(chip.Intent.Desired.Settings, settings),
            PixelClockMhz: order.PixelClockMhz
        );
        var draft = turn.Asking(chip, new ChipIntent(desired, order.Preset, IntentSource.Rollout, order.Rollout));
        var away = chip.Status.Connection == Connection.Offline;
        var progress = new ChipProgress(
            order.Rollout,
            wave,
            away ? Stage.Deferred : Stage.Sent,
            now + order.Timeout,
            order.Soak,
            ConditionRules.HasSignal(chip),
            chip.Status.Registers.Overlay(draft.Intent.Desired.Restore),
            away ? Away : null
        );
        return turn.Finish(draft with { Fence = order.Rollout, Progress = progress });
    }

    public static ChipWrite Revert(ChipState? chip, RolloutOrder order, RevertTarget revert, DateTimeOffset now)
    {
        var target = revert.Target;
        if (!StageExtensions.Revertible.Contains(target.Stage))
        {
            return new ChipWrite(target.Chip, chip, chip, now);
        }

        if (chip is null || chip.Intent.Rollout != order.Rollout)
        {
            var reason = chip is null ? Deleted : $"not rolled back: {ProgressRules.LaterChange}";
            return new ChipWrite(target.Chip, chip, chip, now)
            {
                Moves = [new StageMove(order.Rollout, target.Wave, target.Stage, Stage.Left, reason)],
            };
        }

        var turn = new ChipTurn(chip, now)
        {
            EntersFrom = target.Stage,
            Cause = new FleetEvent(now, EventKind.Settings)
            {
                Rollout = order.Rollout,
                Actor = order.Actor,
                Message = "rollback",
            },
        };
        var draft = turn.Asking(
            chip,
            revert.Undo,
            restore: revert.Before.Only(chip.Part.Map.WholeSettings(target.Settings.Mask))
        );
        var away = chip.Status.Connection == Connection.Offline;
        var progress = new ChipProgress(
            order.Rollout,
            target.Wave,
            away ? Stage.RevertDeferred : Stage.Reverting,
            now + order.Timeout,
            Soak: TimeSpan.Zero,
            Gated: false,
            revert.Before,
            away ? Away
                : target.Stage == Stage.Failed ? target.Reason
                : null
        );
        return turn.Finish(draft with { Progress = progress });
    }

    /// <summary>A cancelled rollout does not wait out its soak.</summary>
    public static ChipWrite EndSoak(ChipState chip, long rollout, DateTimeOffset now) =>
        new ChipTurn(chip, now).Finish(
            chip.Progress is { Stage: Stage.Soaking } soaking && soaking.Rollout == rollout && soaking.Deadline > now
                ? chip with
                {
                    Progress = soaking with { Deadline = now },
                }
                : chip
        );
}
