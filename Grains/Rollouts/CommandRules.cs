using Fleet.Abstractions;
using Fleet.Abstractions.Rollouts;
using Fleet.Input;

namespace Fleet.Grains.Rollouts;

/// <summary>
/// What an operator's command does to a rollout. Each grants one thing, and a repeat of one that has taken effect
/// changes nothing.
/// </summary>
internal static class CommandRules
{
    public static Rollout Apply(RolloutStatus status, Steering steering, DateTimeOffset now)
    {
        var (rollout, counts) = status;
        var actor = steering.Actor;
        if (steering.SeenReason is { } seen && rollout.State == RolloutState.Paused && rollout.Reason != seen)
        {
            throw new ConflictException($"rollout {rollout.Id} is now paused for another reason: {rollout.Reason}.");
        }

        return (steering.Command, rollout.State) switch
        {
            // The other pauses can lift by themselves, so the operator's own takes their place. Resuming it grants
            // nothing.
            (RolloutCommand.Pause, RolloutState.Paused)
                when rollout.PauseCause is PauseCause.Operator or PauseCause.Failures => rollout,
            (RolloutCommand.Pause, RolloutState.Running or RolloutState.Paused) => RolloutRules.Pause(
                rollout,
                PauseCause.Operator,
                $"paused by {actor}"
            ),
            (RolloutCommand.Resume, RolloutState.Running) => rollout,
            (RolloutCommand.Resume, RolloutState.Paused) => Resume(rollout, counts),
            (RolloutCommand.Approve, _) => Approve(rollout, counts, steering.Wave),
            (RolloutCommand.Cancel, RolloutState.Cancelled) => rollout,
            (RolloutCommand.Cancel, RolloutState.Running or RolloutState.Paused) => rollout.Cancelled(
                $"cancelled by {actor}",
                now
            ),
            (RolloutCommand.Cancel, RolloutState.Partial) when counts.Has(Stage.Deferred, Stage.Failed) =>
                rollout.Cancelled($"cancelled by {actor}", now),
            (RolloutCommand.Rollback, RolloutState.RollingBack) => rollout,
            (RolloutCommand.Rollback, RolloutState.RolledBack) when !counts.Has(StageExtensions.Revertible) => rollout,
            (RolloutCommand.Rollback, _) => RolloutRules.StartRollback(rollout, $"rolled back by {actor}"),
            _ => throw new ConflictException(
                $"cannot {steering.Command.Word()} rollout {rollout.Id}: it is {rollout.State.Word()}."
            ),
        };
    }

    private static Rollout Approve(Rollout rollout, StageCounts counts, int? wave)
    {
        if (wave <= rollout.ApprovedWave + 1 && wave > 1 && rollout.ApprovedWave > 0)
        {
            return rollout;
        }

        if (rollout.PauseCause != PauseCause.Approval)
        {
            throw new ConflictException($"rollout {rollout.Id} is not waiting for approval.");
        }

        var next = RolloutRules.NextWave(rollout, counts);
        if (wave is not null && wave != next)
        {
            throw new ConflictException(
                $"rollout {rollout.Id} is waiting for approval of wave {next}, and not of wave {wave}."
            );
        }

        return Resume(rollout, counts);
    }

    /// <summary>Resuming overrules only the check that paused the rollout.</summary>
    private static Rollout Resume(Rollout rollout, StageCounts counts)
    {
        var running = RolloutRules.Unpause(rollout);
        var waveIsOver = counts.InWave(rollout.Wave).Of(Outcome.Waiting) == 0;
        return rollout.PauseCause switch
        {
            PauseCause.Approval => running with { ApprovedWave = rollout.Wave },
            PauseCause.NothingConfirmed => running with { ClearedWave = rollout.Wave },
            PauseCause.Failures => running with
            {
                AcceptedFailures = counts.Of(Outcome.Failed),
                ClearedWave = waveIsOver ? rollout.Wave : rollout.ClearedWave,
            },
            _ => running,
        };
    }
}
