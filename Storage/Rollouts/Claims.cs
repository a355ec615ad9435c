using Fleet.Abstractions.Rollouts;
using Fleet.Storage.Chips;
using Fleet.Storage.Sql;

namespace Fleet.Storage.Rollouts;

/// <summary>
/// Which assignment wins each chip. It is worked out in the transaction that adds or relabels the chip,
/// so every change of match is seen, in order, however quickly they follow each other.
/// </summary>
internal static class Claims
{
    private static readonly RowShape Inserted = new("claims", "chip, assignment, pending");
    private static readonly RowShape Changed = new("claims", "assignment, pending", match: "chip");
    private static readonly RowShape Settled = new("claims", "pending", match: "chip");

    /// <param name="renewed">True for a chip that is owed its preset again even if its winner stays the same.</param>
    public static void Review(SqlSession session, IReadOnlyList<string> chips, Func<string, bool> renewed)
    {
        if (chips.Count > 0 && AssignmentStore.InOrderOfPriority(session) is { Count: > 0 } assignments)
        {
            var current = session
                .ListAmong("SELECT chip, assignment FROM claims WHERE chip", chips, Read)
                .ToDictionary();
            Store(
                session,
                current,
                Winners(assignments, assignment => LabelStore.Matching(session, chips, assignment.Selector)),
                (chip, _) => renewed(chip)
            );
        }
    }

    /// <summary>Reviews the whole fleet after an assignment has been put or deleted.</summary>
    public static void ReviewAll(SqlSession session, string changed) =>
        Store(
            session,
            session.List("SELECT chip, assignment FROM claims", Read).ToDictionary(),
            Winners(AssignmentStore.InOrderOfPriority(session), assignment =>
            {
                var arguments = new SqlArguments();
                return session.List(
                    $"SELECT c.id FROM chips c WHERE {new SelectorSql(session, assignment.Selector).Where(arguments)}",
                    row => row.Text(),
                    arguments.Values
                );
            }),
            (_, winner) => winner == changed
        );

    /// <summary>
    /// A manual change is later than the claim, and stands until the match or the assignment changes.
    /// </summary>
    public static void Yield(SqlSession session, IEnumerable<string> chips)
    {
        if (chips.Any() && session.Number("SELECT 1 FROM claims WHERE pending = 1 LIMIT 1") == 1)
        {
            session.Update(Settled, [.. chips.Select(chip => new SqlValue[] { chip, false })]);
        }
    }

    private static Dictionary<string, string> Winners(
        List<Assignment> assignments,
        Func<Assignment, IEnumerable<string>> matching
    )
    {
        var winners = new Dictionary<string, string>();
        foreach (
            var (chip, assignment) in assignments.SelectMany(assignment =>
                matching(assignment).Select(chip => (chip, assignment.Name))
            )
        )
        {
            winners.TryAdd(chip, assignment);
        }

        return winners;
    }

    private static void Store(
        SqlSession session,
        Dictionary<string, string> current,
        Dictionary<string, string> winners,
        Func<string, string, bool> renewed
    )
    {
        var lost = current.Keys.Where(chip => !winners.ContainsKey(chip)).ToList();
        var changed = winners
            .Where(claim =>
                current.TryGetValue(claim.Key, out var old) && (old != claim.Value || renewed(claim.Key, claim.Value))
            )
            .ToList();
        session.ListAmong("DELETE FROM claims WHERE chip", lost, _ => 0);
        session.Update(Changed, changed.ConvertAll(claim => new SqlValue[] { claim.Key, claim.Value, true }));
        session.Insert(
            Inserted,
            [
                .. winners
                    .Where(claim => !current.ContainsKey(claim.Key))
                    .Select(claim => new SqlValue[] { claim.Key, claim.Value, true }),
            ]
        );

        // A chip that waits in a later wave of its old assignment must not get that preset after all.
        var moved = lost.Concat(changed.Select(claim => claim.Key)).ToLookup(chip => current[chip]);
        foreach (
            var (rollout, assignment) in session.List(
                "SELECT id, assignment FROM rollouts WHERE assignment IS NOT NULL AND ended_at IS NULL",
                row => (row.Long(), row.Text())
            )
        )
        {
            foreach (var some in moved[assignment].Chunk(SqlSession.ValuesPerStatement))
            {
                StageMoves.MoveWhere(
                    session,
                    rollout,
                    Stage.Queued,
                    Stage.Skipped,
                    "its match changed before its turn",
                    arguments => $"chip IN ({arguments.AddAll(some)})"
                );
            }
        }
    }

    private static (string Chip, string Assignment) Read(SqlRow row) => (row.Text(), row.Text());
}
