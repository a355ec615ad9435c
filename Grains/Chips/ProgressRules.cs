using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Keeping;

namespace Fleet.Grains.Chips;

/// <summary>A chip's way through a rollout: read-back, timeout, soak and health gate.</summary>
internal static class ProgressRules
{
    public const string LaterChange = "a later change took the chip over";

    /// <summary>How long past the soak the gate waits for a settled reading.</summary>
    private static readonly TimeSpan SettlingLimit = TimeSpan.FromSeconds(10);

    public static ChipProgress? Advance(ChipState chip, ChipStatus status, ChipObservation? seen, DateTimeOffset now)
    {
        if (chip.Progress is not { } progress)
        {
            return null;
        }

        if (progress.Stage.AwaitsRevert())
        {
            return AdvanceRevert(progress, status, now);
        }

        // The first reading of this generation is a truer "before" than the last report that the silo had.
        if (
            seen is { Before.IsEmpty: false }
            && seen.Generation == chip.Intent.Desired.Generation
            && !chip.Status.Confirmed
            && progress.Stage != Stage.RolledBack
        )
        {
            var before = seen.Before.Overlay(chip.Intent.Desired.Restore);
            if (before != progress.Before)
            {
                progress = progress with { Before = before };
            }
        }

        if (progress.Stage is Stage.Sent or Stage.Deferred)
        {
            progress = progress switch
            {
                _ when status.Confirmed => progress with
                {
                    Stage = Stage.Soaking,
                    Deadline = progress.Gated ? now + progress.Soak : now,
                    Reason = null,
                },
                _ when status.Sync == SyncState.Failed => progress with { Stage = Stage.Failed, Reason = status.Error },
                { Stage: Stage.Sent } when now >= progress.Deadline => progress with
                {
                    Stage = Stage.Failed,
                    Reason = "no read-back came within the timeout",
                },
                _ => progress,
            };
        }

        var gateIsDue =
            progress.Stage == Stage.Soaking
            && now >= progress.Deadline
            && (!status.Settling || now >= progress.Deadline + SettlingLimit);
        if (!gateIsDue)
        {
            return progress;
        }

        return Objection(chip, status, progress) is { } objection
            ? progress with
            {
                Stage = Stage.Failed,
                Reason = objection,
            }
            : progress with
            {
                Stage = Stage.Succeeded,
            };
    }

    public static DateTimeOffset? DueAt(ChipProgress? progress, DateTimeOffset now) =>
        progress?.Stage switch
        {
            Stage.Sent or Stage.Reverting or Stage.Soaking => progress.Deadline > now
                ? progress.Deadline
                : progress.Deadline + SettlingLimit,
            _ => null,
        };

    /// <summary>The rows of rollouts that must follow the chip's progress.</summary>
    public static StageMove[] Moves(ChipState? before, ChipProgress? progress, Stage? entersFrom)
    {
        var was = before?.Progress;
        var abandoned = was is not null && was.Rollout != progress?.Rollout ? Abandon(was, LaterChange) : [];
        if (progress is null || (progress == was && entersFrom is null))
        {
            return abandoned;
        }

        var from = entersFrom ?? was!.Stage;
        return
        [
            .. abandoned,
            new StageMove(
                progress.Rollout,
                progress.Wave,
                from,
                progress.Stage,
                progress.Reason,
                progress.Before,
                from == Stage.Queued ? before?.Intent : null
            ),
        ];
    }

    /// <summary>Closes the row of a rollout that the chip will now never finish.</summary>
    public static StageMove[] Abandon(ChipProgress? progress, string reason) =>
        progress switch
        {
            not null when progress.Stage.AwaitsChange() =>
            [
                new StageMove(
                    progress.Rollout,
                    progress.Wave,
                    progress.Stage,
                    Stage.Superseded,
                    reason,
                    progress.Before
                ),
            ],
            not null when progress.Stage.AwaitsRevert() =>
            [
                new StageMove(progress.Rollout, progress.Wave, progress.Stage, Stage.Left, reason),
            ],
            _ => [],
        };

    private static ChipProgress AdvanceRevert(ChipProgress progress, ChipStatus status, DateTimeOffset now)
    {
        if (status.Confirmed)
        {
            var reason = progress.Stage == Stage.Reverting ? progress.Reason : null;
            return status.Settling && now < progress.Deadline
                ? progress
                : progress with
                {
                    Stage = Stage.RolledBack,
                    Reason = reason,
                };
        }

        var timedOut = progress.Stage == Stage.Reverting && now >= progress.Deadline;
        return progress.Stage != Stage.RevertFailed && (timedOut || status.Sync == SyncState.Failed)
            ? progress with
            {
                Stage = Stage.RevertFailed,
                Reason = $"the rollback is not confirmed: {status.Error ?? "no read-back came within the timeout"}",
            }
            : progress;
    }

    private static string? Objection(ChipState chip, ChipStatus status, ChipProgress progress)
    {
        if (status.Sync != SyncState.InSync)
        {
            return $"it did not keep the settings: {status.Error}";
        }

        if (!progress.Gated || status.Health.IsGood || ConditionRules.IsSwitchedOff(chip))
        {
            return null;
        }

        var signal = status.Health.Load is null ? "lock" : "load";
        return status.Connection == Connection.Online
            ? $"health gate: it had {signal} before the change, and lost it"
            : $"health gate: it had {signal} before the change, and cannot be read now";
    }
}
