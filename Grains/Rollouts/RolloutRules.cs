using Fleet.Abstractions.Rollouts;

namespace Fleet.Grains.Rollouts;

internal enum RolloutAction
{
    None,
    Send,
    Revert,
    EndSoak,
}

/// <param name="Next">The state to store before acting.</param>
/// <param name="Chips">The most chips to act on.</param>
/// <param name="FailureBudget">How many more failures the limit allows.</param>
internal sealed record RolloutDecision(
    Rollout Next,
    RolloutAction Action = RolloutAction.None,
    int Chips = RolloutRules.ChipsPerPass,
    long FailureBudget = long.MaxValue
);

/// <summary>
/// A rollout's next step, rebuilt each time from its stored state and counts, so that any pass may be lost or repeated.
/// </summary>
internal static class RolloutRules
{
    /// <summary>Bounds how long a pause or a cancel waits for its turn.</summary>
    public const int ChipsPerPass = 8192;

    /// <summary>How far a capped rollout may catch up after waiting for its next pass.</summary>
    private static readonly TimeSpan RateSlack = TimeSpan.FromMilliseconds(250);

    public static RolloutDecision Decide(Rollout rollout, StageCounts counts, DateTimeOffset now) =>
        rollout.State switch
        {
            RolloutState.Running => Run(rollout, counts, now),
            RolloutState.RollingBack => RollBack(rollout, counts, now),
            RolloutState.Cancelled when counts.Of(Stage.Soaking) > 0 => new(rollout, RolloutAction.EndSoak),
            RolloutState.Cancelled when counts.Of(Stage.Sent) > 0 => new(rollout),
            _ => new(rollout with { Active = false }),
        };

    public static Rollout Pause(Rollout rollout, PauseCause cause, string reason) =>
        rollout with
        {
            State = RolloutState.Paused,
            PauseCause = cause,
            Reason = reason,
            Active = false,
        };

    public static Rollout StartRollback(Rollout rollout, string reason) =>
        rollout with
        {
            State = RolloutState.RollingBack,
            PauseCause = PauseCause.None,
            Reason = reason,
            Active = true,
            EndedAt = null,
        };

    private static RolloutDecision Run(Rollout rollout, StageCounts counts, DateTimeOffset now)
    {
        var pacing = rollout.Pacing;
        var wave = counts.InWave(rollout.Wave);
        var failed = counts.Of(Outcome.Failed);
        var opened = counts.InWaves(1, rollout.Wave).Total;
        var budget = (long)Math.Floor(pacing.MaxFailures.Of(opened)) + rollout.AcceptedFailures - failed;
        if (budget < 0)
        {
            var reason = $"{failed} of {opened} chips failed, over the limit of {pacing.MaxFailures}";
            if (pacing.OnFailure == OnFailure.Rollback)
            {
                return new(StartRollback(rollout, reason));
            }

            if (counts.Of(Stage.Queued) > 0)
            {
                return new(Pause(rollout, PauseCause.Failures, reason));
            }
        }

        if (wave.Of(Stage.Queued) > 0)
        {
            return Send(rollout, wave.Of(Stage.Queued), now) with { FailureBudget = budget };
        }

        if (wave.Of(Stage.Sent) > 0)
        {
            return new(rollout);
        }

        var confirmed = wave.Of(Stage.Soaking) + wave.Of(Stage.Succeeded) > 0;
        rollout = rollout with { SoakUntil = rollout.SoakUntil ?? (confirmed ? now + pacing.Soak : null) };
        if (wave.Of(Stage.Soaking) > 0 || now < rollout.SoakUntil)
        {
            return new(rollout);
        }

        if (counts.Of(Stage.Queued) > 0)
        {
            return new(OpenNextWave(rollout, counts, confirmed));
        }

        // A deferred chip of an earlier wave may be back and in its own soak.
        return new(counts.Of(Outcome.Waiting) > 0 ? rollout : End(rollout, counts, now));
    }

    private static RolloutDecision Send(Rollout rollout, long queued, DateTimeOffset now)
    {
        if (rollout.Pacing.Window?.Opening(now) is { } opening && opening > now)
        {
            return new(
                rollout with
                {
                    Reason =
                        "waiting for the maintenance window, "
                        + $"which opens at {opening.UtcDateTime:yyyy-MM-dd HH:mm} UTC",
                }
            );
        }

        rollout = rollout with { Reason = null };
        if (rollout.Pacing.Rate is not { } rate)
        {
            return new(rollout, RolloutAction.Send);
        }

        var from = rollout.NextSendAt is { } next ? (next > now - RateSlack ? next : now - RateSlack) : now;
        if (from > now)
        {
            return new(rollout);
        }

        var chips = (int)Math.Min(Math.Min(queued, ChipsPerPass), 1 + Math.Floor((now - from).TotalSeconds * rate));
        return new(
            rollout with
            {
                NextSendAt = from + TimeSpan.FromMicroseconds((long)Math.Ceiling(chips * 1e6 / rate)),
            },
            RolloutAction.Send,
            chips
        );
    }

    private static Rollout OpenNextWave(Rollout rollout, StageCounts counts, bool confirmed)
    {
        var next = Enumerable
            .Range(rollout.Wave + 1, counts.Waves - rollout.Wave)
            .First(wave => counts.InWave(wave).Of(Stage.Queued) > 0);
        return rollout switch
        {
            _ when rollout.ClearedWave < rollout.Wave && !confirmed => Pause(
                rollout,
                PauseCause.NothingConfirmed,
                $"no chip of wave {rollout.Wave} was confirmed, so wave {next} stays closed"
            ),
            _ when rollout.ClearedWave < rollout.Wave && rollout.Pacing.Approval => Pause(
                rollout,
                PauseCause.Approval,
                $"wave {next} is waiting for approval"
            ),
            _ => rollout with { Wave = next, SoakUntil = null },
        };
    }

    private static Rollout End(Rollout rollout, StageCounts counts, DateTimeOffset now)
    {
        var shortfall = Shortfall(counts);
        return rollout with
        {
            State = shortfall is null ? RolloutState.Succeeded : RolloutState.Partial,
            Reason = shortfall,
            Active = false,
            EndedAt = now,
        };
    }

    private static RolloutDecision RollBack(Rollout rollout, StageCounts counts, DateTimeOffset now)
    {
        if (StageExtensions.Revertible.Any(stage => counts.Of(stage) > 0))
        {
            return new(rollout, RolloutAction.Revert);
        }

        return counts.Of(Stage.Reverting) > 0
            ? new(rollout)
            : new(rollout with { State = RolloutState.RolledBack, Active = false, EndedAt = now });
    }

    private static string? Shortfall(StageCounts counts) =>
        (counts.Of(Outcome.Failed), counts.Of(Outcome.Deferred)) switch
        {
            (0, 0) => null,
            (var failed, 0) => $"{failed} failed",
            (0, var deferred) => $"{deferred} deferred",
            var (failed, deferred) => $"{failed} failed and {deferred} deferred",
        };
}
