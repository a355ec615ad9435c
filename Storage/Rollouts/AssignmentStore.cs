using Fleet.Abstractions;
using Fleet.Abstractions.Monitoring;
using Fleet.Abstractions.Rollouts;
using Fleet.Abstractions.Selectors;
using Fleet.Chips.Presets;
using Fleet.Input;
using Fleet.Storage.Chips;
using Fleet.Storage.Sql;

namespace Fleet.Storage.Rollouts;

public sealed class AssignmentStore(Database database, RolloutStore rollouts)
{
    public const int MostAssignments = 500;

    private static readonly RowShape Shape = new(
        "assignments",
        "name, selector, preset, priority, pacing, actor, revision"
    );

    public Task<List<AssignmentStatus>> AllAsync() =>
        database.QueryAsync(session =>
            InOrderOfPriority(session).ConvertAll(assignment => Status(session, assignment))
        );

    /// <summary>Putting an assignment that is held lets it start again, even if it is unchanged.</summary>
    public Task PutAsync(Assignment assignment, DateTimeOffset now) =>
        database.WriteAsync(transaction => Put(transaction, assignment, resumeHeld: true, now));

    /// <summary>
    /// Makes all of the changes or none. It lets no held assignment start again, since it may be run from a schedule
    /// with nobody looking.
    /// </summary>
    public Task ApplyAsync(
        List<Preset> presets,
        List<Assignment> assignments,
        List<string> deletedPresets,
        List<string> deletedAssignments,
        string actor,
        DateTimeOffset now
    ) =>
        database.WriteAsync(transaction =>
        {
            foreach (var preset in presets)
            {
                PresetStore.Put(transaction, preset, actor, now);
            }

            foreach (var assignment in assignments)
            {
                Put(transaction, assignment, resumeHeld: false, now);
            }

            foreach (var name in deletedAssignments)
            {
                Delete(transaction, name, actor, now);
            }

            foreach (var name in deletedPresets)
            {
                PresetStore.Delete(transaction, name, actor, now);
            }
        });

    /// <summary>Its chips keep their settings, unless another assignment now wins them.</summary>
    public Task DeleteAsync(string name, string actor, DateTimeOffset now) =>
        database.WriteAsync(transaction => Delete(transaction, name, actor, now));

    /// <summary>Starts a rollout for each assignment that has chips waiting and none under way.</summary>
    public async Task StartDueAsync(DateTimeOffset now)
    {
        const string Waiting =
            "SELECT name FROM assignments a WHERE EXISTS (SELECT 1 FROM claims WHERE pending = 1 "
            + "AND assignment = a.name)";
        foreach (var name in await database.LookupAsync(session => session.List(Waiting, row => row.Text())))
        {
            if (await database.QueryAsync(session => Startable(session, name)) is not null)
            {
                await database.WriteAsync(transaction => Start(transaction, name, now));
                rollouts.Activated.Fire();
            }
        }
    }

    internal static List<Assignment> InOrderOfPriority(SqlSession session) =>
        session.List($"SELECT {Shape.ColumnList} FROM assignments ORDER BY priority DESC, name", Read);

    private static void Put(Transaction transaction, Assignment assignment, bool resumeHeld, DateTimeOffset now)
    {
        var session = transaction.Session;
        var before = Find(session, assignment.Name);
        if (before is null && session.Number("SELECT COUNT(*) FROM assignments") >= MostAssignments)
        {
            throw new ConflictException($"there are {MostAssignments} assignments already.");
        }

        if (before is null || !before.SaysTheSameAs(assignment) || (resumeHeld && Held(session, before) is not null))
        {
            // Above every revision that a rollout has, even one of an assignment that was deleted and put again.
            var revision =
                session.Number("SELECT MAX(assignment_revision) FROM rollouts WHERE assignment = ?1", assignment.Name)
                + 1;
            Replace(transaction, before, assignment with { Revision = revision }, assignment.Actor, now);
        }
    }

    private static void Delete(Transaction transaction, string name, string actor, DateTimeOffset now)
    {
        if (Find(transaction.Session, name) is { } before)
        {
            Replace(transaction, before, after: null, actor, now);
        }
    }

    private static void Replace(
        Transaction transaction,
        Assignment? before,
        Assignment? after,
        string actor,
        DateTimeOffset now
    )
    {
        var session = transaction.Session;
        var name = (after ?? before)!.Name;
        var verb =
            after is null ? "deleted"
            : before is null ? "created"
            : "changed";
        session.Execute("DELETE FROM assignments WHERE name = ?1", name);
        if (after is not null)
        {
            session.InsertOne(
                Shape,
                name,
                after.Selector.Text,
                PresetDocument.ToJson(after.Preset),
                after.Priority,
                after.Pacing.ToJson(),
                after.Actor,
                after.Revision
            );
        }

        foreach (var rollout in Unfinished(session, name).Where(rollout => rollout.State != RolloutState.RollingBack))
        {
            RolloutStore.Update(
                transaction,
                rollout,
                rollout.Cancelled($"assignment {name} was {verb}", now),
                actor,
                now
            );
        }

        Claims.ReviewAll(session, name);
        static object? Describe(Assignment? it) =>
            it is null
                ? null
                : new
                {
                    selector = it.Selector.Text,
                    preset = it.Preset.Name,
                    priority = it.Priority,
                };
        transaction.Record(
            new FleetEvent(now, EventKind.Assignment)
            {
                Actor = actor,
                Message = $"{verb} {name}",
                Before = Describe(before),
                After = Describe(after),
            }
        );
    }

    private static void Start(Transaction transaction, string name, DateTimeOffset now)
    {
        var session = transaction.Session;
        if (Startable(session, name) is not { } assignment)
        {
            return;
        }

        var candidates = ChipQueries.Candidates(session, arguments =>
            $"c.id IN (SELECT chip FROM claims WHERE pending = 1 AND assignment = {arguments.Add(name)})"
        );
        session.Execute("UPDATE claims SET pending = 0 WHERE pending = 1 AND assignment = ?1", name);
        if (RolloutPlan.Make(assignment.Preset, assignment.Pacing, candidates) is { Carriers: > 0 } plan)
        {
            var rollout = new Rollout(
                assignment.Preset,
                assignment.Selector.Text,
                assignment.Pacing,
                assignment.Actor,
                now
            );
            RolloutStore.Create(
                transaction,
                rollout with
                {
                    Assignment = name,
                    AssignmentRevision = assignment.Revision,
                },
                plan.Targets,
                key: null
            );
        }
    }

    private static Assignment? Startable(SqlSession session, string name) =>
        Find(session, name) is { } assignment
        && Unfinished(session, name).Count == 0
        && Held(session, assignment) is null
            ? assignment
            : null;

    /// <summary>
    /// The failure limit spans all of a revision's rollouts, or chips that join one at a time would never reach it.
    /// </summary>
    private static string? Held(SqlSession session, Assignment assignment)
    {
        const string Own = "r.assignment = ?1 AND r.assignment_revision = ?2";
        ReadOnlySpan<SqlValue> revision = [assignment.Name, assignment.Revision];
        if (
            session.List(
                $"SELECT id, state FROM rollouts r WHERE {Own} AND state IN ('cancelled', 'rolled-back')",
                row => (row.Long(), row.Word<RolloutState>()),
                revision
            )
            is [var (id, state), ..]
        )
        {
            return $"rollout {id} was {state.Word().Replace('-', ' ')}";
        }

        var counts = new StageCounts(
            session.List(
                $"SELECT n.stage, SUM(n.chips) FROM rollouts r JOIN rollout_counts n ON n.rollout = r.id WHERE {Own} "
                    + "AND r.ended_at IS NOT NULL AND n.wave > 0 GROUP BY n.stage",
                row => new StageCount(1, (Stage)row.Int(), row.Long()),
                revision
            )
        );
        var failed = counts.Of(Outcome.Failed);
        return
            failed - session.Number($"SELECT SUM(accepted_failures) FROM rollouts r WHERE {Own}", revision)
            > assignment.Pacing.MaxFailures.Of(counts.Total)
            ? $"{failed} of {counts.Total} chips failed, over the limit of {assignment.Pacing.MaxFailures}"
            : null;
    }

    private static AssignmentStatus Status(SqlSession session, Assignment assignment) =>
        new(
            assignment,
            session.Number("SELECT COUNT(*) FROM claims WHERE pending IN (0, 1) AND assignment = ?1", assignment.Name),
            session.Number("SELECT COUNT(*) FROM claims WHERE pending = 1 AND assignment = ?1", assignment.Name),
            session.List(
                "SELECT MAX(id) FROM rollouts WHERE assignment = ?1 AND assignment_revision = ?2",
                row => row.MaybeLong(),
                assignment.Name,
                assignment.Revision
            )[0],
            Held(session, assignment)
        );

    private static List<Rollout> Unfinished(SqlSession session, string name) =>
        session.List(
            $"SELECT {RolloutRows.Columns} FROM rollouts WHERE assignment = ?1 AND ended_at IS NULL",
            RolloutRows.Read,
            name
        );

    private static Assignment? Find(SqlSession session, string name) =>
        session.Find($"SELECT {Shape.ColumnList} FROM assignments WHERE name = ?1", Read, name);

    private static Assignment Read(SqlRow row) =>
        new(
            row.Text(),
            Selector.Parse(row.Text()),
            PresetDocument.FromJson(row.Text()),
            row.Int(),
            Pacing.FromJson(row.Text()),
            row.Text(),
            row.Long()
        );
}
