using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Rollouts;

namespace Fleet.Grains.Chips;

/// <summary>How a chip takes up a rollout or a rollback.</summary>
/// <param name="From">The stage at which the rollout has the chip.</param>
/// <param name="Undo">The intent that a rollout replaces.</param>
/// <param name="PassedFrom">The stages at which the other rollouts that a rollback undoes have the chip.</param>
internal sealed record Entry(Stage From, ChipIntent? Undo = null, IReadOnlyDictionary<long, Stage>? PassedFrom = null);

/// <summary>The rows of rollouts that must follow a chip's progress.</summary>
internal static class RowMoves
{
    public const string LaterChange = "a later change took the chip over";

    public static StageMove[] Of(ChipProgress? was, ChipProgress? progress, Entry? entry)
    {
        var isCarriedOn =
            was?.Rollout == progress?.Rollout || entry?.PassedFrom?.ContainsKey(was?.Rollout ?? 0) == true;
        var abandoned = isCarriedOn ? [] : Abandon(was, LaterChange);
        if (progress is null || (entry is null && LooksTheSame(was, progress)))
        {
            return abandoned;
        }

        var from = entry?.From ?? was!.Stage;
        var own = new StageMove(
            progress.Rollout,
            progress.Wave,
            from,
            progress.Stage,
            progress.Reason,
            progress.Before,
            entry?.Undo
        );
        return progress.Passed is null ? [.. abandoned, own] : [.. abandoned, .. Following(progress, own, entry), own];
    }

    /// <summary>Closes the rows of a rollout that the chip will now never finish.</summary>
    public static StageMove[] Abandon(ChipProgress? progress, string reason)
    {
        if (progress is null)
        {
            return [];
        }

        if (progress.Stage.AwaitsRevert())
        {
            var left = Move(progress, Stage.Left, reason);
            return [.. Following(progress, left, entry: null), left];
        }

        if (progress.Stage.AwaitsChange())
        {
            return [Move(progress, Stage.Superseded, reason)];
        }

        // A chip that leaves in the middle of its wave's soak has proved nothing.
        var mayBeSoaking = progress.Stage.HasPassed() && progress is { WatchEnded: false, Soak.Ticks: > 0 };
        return mayBeSoaking ? [Move(progress, Stage.Superseded, reason) with { WhileWatched = true }] : [];
    }

    private static bool LooksTheSame(ChipProgress? was, ChipProgress progress) =>
        was?.Rollout == progress.Rollout
        && was.Stage == progress.Stage
        && was.Reason == progress.Reason
        && was.Before == progress.Before;

    private static StageMove Move(ChipProgress progress, Stage to, string reason) =>
        new(progress.Rollout, progress.Wave, progress.Stage, to, reason, progress.Before);

    private static IEnumerable<StageMove> Following(ChipProgress progress, StageMove own, Entry? entry) =>
        (progress.Passed?.All() ?? []).Select(passed =>
            own with
            {
                Rollout = passed.Rollout,
                Wave = passed.Wave,
                From = entry?.PassedFrom?[passed.Rollout] ?? own.From,
            }
        );
}
