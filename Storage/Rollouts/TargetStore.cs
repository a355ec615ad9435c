using Fleet.Abstractions;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Rollouts;
using Fleet.Abstractions.Selectors;
using Fleet.Chips;
using Fleet.Chips.Keeping;
using Fleet.Storage.Chips;
using Fleet.Storage.Sql;

namespace Fleet.Storage.Rollouts;

/// <summary>Chips of a rollout that share an outcome and a reason.</summary>
public sealed record ReasonCount(Outcome Outcome, string Reason, long Chips, string Example);

/// <summary>The row that each chip has in a rollout.</summary>
public sealed class TargetStore(Database database)
{
    private const string Columns = "chip, part, wave, stage, set_mask, set_bits, reason";

    /// <summary>The next rows at these stages, in waves up to <paramref name="lastWave"/>, by chip id.</summary>
    public Task<List<RolloutTarget>> NextAsync(
        long rollout,
        IEnumerable<Stage> stages,
        int lastWave,
        string after,
        int most
    ) =>
        database.QueryAsync(session =>
            session.List(
                $"SELECT {Columns} FROM rollout_chips WHERE rollout = ?1 AND chip > ?2 AND wave <= ?3 "
                    + $"AND {Among(stages)} ORDER BY chip LIMIT ?4",
                Read,
                rollout,
                after,
                lastWave,
                most
            )
        );

    public Task<Page<RolloutTarget>> ListAsync(long rollout, Outcome? outcome, Selector scope, PageRequest page) =>
        database.QueryAsync(session =>
        {
            var arguments = new SqlArguments();
            var where =
                $"rollout = {arguments.Add(rollout)} "
                + $"AND {Among(Enum.GetValues<Stage>().Where(stage => outcome is null || stage.ToOutcome() == outcome))}";
            var covered = SelectorSql.Covers(scope, "r.chip", arguments);
            var total = session.Number(
                scope.IsAll
                    ? $"SELECT SUM(chips) FROM rollout_counts WHERE {where}"
                    : $"SELECT COUNT(*) FROM rollout_chips r WHERE {where} AND {covered}",
                arguments.Values
            );
            var sql =
                $"SELECT {Columns} FROM rollout_chips r WHERE {where} AND {covered} "
                + $"AND chip > {arguments.Add(page.After ?? "")} ORDER BY chip LIMIT {arguments.Add(page.Fetch)}";
            return page.Cut(total == 0 ? [] : session.List(sql, Read, arguments.Values), total, target => target.Chip);
        });

    /// <summary>The commonest reasons, for a view that groups failures by cause.</summary>
    public Task<List<ReasonCount>> ReasonsAsync(long rollout, Selector scope, int most) =>
        database.QueryAsync(session =>
        {
            var arguments = new SqlArguments();
            var sql =
                "SELECT stage, reason, COUNT(*), MIN(chip) FROM rollout_chips r "
                + $"WHERE rollout = {arguments.Add(rollout)} AND reason IS NOT NULL "
                + $"AND {SelectorSql.Covers(scope, "r.chip", arguments)} GROUP BY stage, reason ORDER BY 3 DESC, 2 "
                + $"LIMIT {arguments.Add(most)}";
            return session.List(
                sql,
                row => new ReasonCount(((Stage)row.Int()).ToOutcome(), row.Text(), row.Long(), row.Text()),
                arguments.Values
            );
        });

    /// <summary>True where a chip of the rollout exists and no longer matches <paramref name="scope"/>.</summary>
    public Task<bool> AnyOutsideAsync(long rollout, Selector scope) =>
        database.QueryAsync(session =>
        {
            var arguments = new SqlArguments();
            var sql =
                "SELECT 1 FROM rollout_chips r JOIN chips c ON c.id = r.chip WHERE r.rollout = "
                + $"{arguments.Add(rollout)} AND NOT ({SelectorSql.Test(scope, arguments)}) LIMIT 1";
            return session.Number(sql, arguments.Values) == 1;
        });

    /// <summary>Null where the chip has no row, or the rollout never reached it.</summary>
    public Task<RevertTarget?> FindForRevertAsync(long rollout, string chip) =>
        database.LookupAsync(session =>
            session.Find(
                $"SELECT {Columns}, undo_mask, undo_bits, undo_clock_mhz, undo_preset, undo_source, undo_rollout, "
                    + "before_mask, before_bits "
                    + "FROM rollout_chips WHERE rollout = ?1 AND chip = ?2 AND undo_source IS NOT NULL",
                row => new RevertTarget(
                    Read(row),
                    new ChipIntent(
                        new DesiredState(0, row.Registers(), PixelClockMhz: row.MaybeReal()),
                        row.MaybeText(),
                        row.Word<IntentSource>(),
                        row.MaybeLong()
                    ),
                    row.Registers()
                ),
                rollout,
                chip
            )
        );

    /// <summary>Skips the queued chips that are deleted or have had a later change, and returns how many.</summary>
    public Task<int> SkipOvertakenAsync(long rollout) =>
        database.WriteAsync(transaction =>
            StageMoves.MoveWhere(
                transaction.Session,
                rollout,
                Stage.Queued,
                Stage.Skipped,
                "deleted, or taken over by a later change",
                arguments =>
                    "NOT EXISTS (SELECT 1 FROM chips c WHERE c.id = rollout_chips.chip "
                    + $"AND c.fence < {arguments.Add(rollout)})"
            )
        );

    public Task GiveUpAsync(long rollout, RolloutTarget target, string reason) =>
        database.WriteAsync(transaction =>
            StageMoves.MoveWhere(transaction.Session, rollout, target.Stage, Stage.Undeliverable, reason, arguments =>
                $"chip = {arguments.Add(target.Chip)}"
            )
        );

    private static string Among(IEnumerable<Stage> stages) =>
        $"stage IN ({string.Join(", ", stages.Select(stage => (int)stage))})";

    private static RolloutTarget Read(SqlRow row) =>
        new(row.Text(), Parts.Find(row.Text()), row.Int(), (Stage)row.Int(), row.Registers(), row.MaybeText());
}
