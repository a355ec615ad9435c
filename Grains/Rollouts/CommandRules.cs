using Fleet.Abstractions;
using Fleet.Abstractions.Rollouts;
using Fleet.Input;

namespace Fleet.Grains.Rollouts;

/// <summary>
/// What an operator's command does to a rollout. Repeating a command that has taken effect changes nothing.
/// </summary>
internal static class CommandRules
{
    public static Rollout Apply(RolloutStatus status, RolloutCommand command, string actor, DateTimeOffset now)
    {
        var rollout = status.Rollout;
        return (command, rollout.State) switch
        {

            (RolloutCommand.Pause, RolloutState.Paused)
            or
            (RolloutCommand.Resume, RolloutState.Running)
            or
            (RolloutCommand.Cancel, RolloutState.Cancelled)
            or (RolloutCommand.Rollback, RolloutState.RollingBack or RolloutState.RolledBack) => rollout,
            (RolloutCommand.Pause, RolloutState.Running) => RolloutRules.Pause(
                rollout,
                PauseCause.Operator,
                $"paused by {actor}"
            ),
            (RolloutCommand.Resume, RolloutState.Paused) => Resume(rollout, status.Counts),
            (RolloutCommand.Approve, RolloutState.Paused) when rollout.PauseCause == PauseCause.Approval => Resume(
                rollout,
                status.Counts
            ),
            (RolloutCommand.Approve, _) => throw new ConflictException(
                $"rollout {rollout.Id} is not waiting for approval."
            ),
            (RolloutCommand.Cancel, RolloutState.Running or RolloutState.Paused) => rollout.Cancelled(
                $"cancelled by {actor}",
                now
            ),
            (RolloutCommand.Rollback, _) => RolloutRules.StartRollback(rollout, $"rolled back by {actor}"),
            _ => throw new ConflictException(
                $"cannot {command.Word()} rollout {rollout.Id}: it is {status.State.Word()}."
            ),
        };
    }

    /// <summary>Resuming overrules only the check that paused the rollout.</summary>
    private static Rollout Resume(Rollout rollout, StageCounts counts)
    {
        var clearsWave =
            rollout.PauseCause is PauseCause.Approval or PauseCause.NothingConfirmed
            || (rollout.PauseCause == PauseCause.Failures && counts.InWave(rollout.Wave).Of(Outcome.Waiting) == 0);
        return rollout with
        {
            State = RolloutState.Running,
            PauseCause = PauseCause.None,
            Reason = null,
            Active = true,
            ClearedWave = clearsWave ? rollout.Wave : rollout.ClearedWave,
            AcceptedFailures =
                rollout.PauseCause == PauseCause.Failures ? counts.Of(Outcome.Failed) : rollout.AcceptedFailures,
        };
    }
}
