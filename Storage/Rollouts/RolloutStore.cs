using Fleet.Abstractions;
using Fleet.Abstractions.Monitoring;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Presets;
using Fleet.Input;
using Fleet.Storage.Sql;

namespace Fleet.Storage.Rollouts;

/// <param name="RequestHash">Tells a repeat from another request under the same key.</param>
public sealed record IdempotencyKey(string Key, string RequestHash);

public sealed class RolloutStore(Database database)
{
    public const int MostActive = 1000;

    private const int RowsPerInsert = 20_000;

    private static readonly RowShape Target = new(
        "rollout_chips",
        "rollout, chip, part, wave, stage, set_mask, set_bits, reason"
    );

    /// <summary>Fires when this process gives a rollout work to do.</summary>
    public Signal Activated { get; } = new();

    /// <summary>
    /// Stores a rollout with all of its targets, and returns its number, or that of the rollout that already has the
    /// key.
    /// </summary>
    public async Task<long> CreateAsync(Rollout rollout, IReadOnlyList<RolloutTarget> targets, IdempotencyKey? key)
    {
        var id = await database.WriteAsync(transaction =>
            (key is null ? null : FindByKey(transaction.Session, rollout.Actor, key))
            ?? Create(transaction, rollout, targets, key)
        );
        Activated.Fire();
        return id;
    }

    public Task<long?> FindByKeyAsync(string actor, IdempotencyKey key) =>
        database.LookupAsync(session => FindByKey(session, actor, key));

    public Task<long> NewestIdAsync() => database.LookupAsync(NewestId);

    public Task<List<long>> ActiveIdsAsync() =>
        database.LookupAsync(session =>
            session.List("SELECT id FROM rollouts WHERE active = 1 ORDER BY id", row => row.Long())
        );

    public Task<List<(RolloutState State, long Rollouts)>> CountAsync() =>
        database.QueryAsync(session =>
            session.List("SELECT state, COUNT(*) FROM rollouts GROUP BY state", row =>
                (row.Word<RolloutState>(), row.Long())
            )
        );

    public Task<RolloutStatus?> FindAsync(long id) =>
        database.QueryAsync(session =>
            session.Find($"SELECT {RolloutRows.Columns} FROM rollouts WHERE id = ?1", RolloutRows.Read, id)
                is { } rollout
                ? RolloutRows.WithCounts(session, rollout)
                : null
        );

    /// <summary>Newest first.</summary>
    /// <param name="scope">Where given, only the rollouts started by tokens with this limit.</param>
    public Task<Page<RolloutStatus>> ListAsync(string? scope, bool unfinishedOnly, PageRequest page) =>
        database.QueryAsync(session =>
        {
            var arguments = new SqlArguments();
            var where =
                $"{(scope is null ? "1 = 1" : $"scope = {arguments.Add(scope)}")}{(unfinishedOnly ? " AND ended_at IS NULL" : "")}";
            var total = session.Number($"SELECT COUNT(*) FROM rollouts WHERE {where}", arguments.Values);
            var rollouts = session.List(
                $"SELECT {RolloutRows.Columns} FROM rollouts WHERE {where} "
                    + $"AND id < {arguments.Add(page.AfterNumber ?? long.MaxValue)} ORDER BY id DESC "
                    + $"LIMIT {arguments.Add(page.Fetch)}",
                RolloutRows.Read,
                arguments.Values
            );
            return page.Cut(rollouts.ConvertAll(rollout => RolloutRows.WithCounts(session, rollout)), total, status =>
                status.Rollout.Id
            );
        });

    /// <summary>
    /// Stores a rollout's next state. False where another activation has changed it since it was read.
    /// </summary>
    /// <param name="actor">Null where the rollout moved by itself.</param>
    public async Task<bool> UpdateAsync(Rollout before, Rollout after, string? actor, DateTimeOffset now)
    {
        var stored = await database.WriteAsync(transaction => Update(transaction, before, after, actor, now));
        if (after.Active && !before.Active)
        {
            Activated.Fire();
        }

        return stored;
    }

    internal static bool Update(
        Transaction transaction,
        Rollout before,
        Rollout after,
        string? actor,
        DateTimeOffset now
    )
    {
        if (!transaction.Session.UpdateOne(RolloutRows.Updated, RolloutRows.ForUpdate(before, after)))
        {
            return false;
        }

        if (after.State != before.State && after.State is RolloutState.Cancelled or RolloutState.RollingBack)
        {
            // In this same transaction, so that no chip is written once the operator has the answer.
            var reason =
                $"not sent: the rollout was {(after.State == RolloutState.Cancelled ? "cancelled" : "rolled back")} "
                + "first";
            StageMoves.MoveWhere(transaction.Session, after.Id, Stage.Queued, Stage.Skipped, reason, _ => "1 = 1");
        }

        if (after.State != before.State || after.Wave != before.Wave)
        {
            var happened = Describe(transaction.Session, before, after, now);
            transaction.Record(happened with { Actor = actor });
            if (after.HasEnded || after.State == RolloutState.Paused)
            {
                Monitoring.WebhookStore.Notify(
                    transaction.Session,
                    after.HasEnded
                        ? Monitoring.NotificationType.RolloutEnded
                        : Monitoring.NotificationType.RolloutPaused,
                    now,
                    [happened.After!]
                );
            }
        }

        return true;
    }

    internal static long NewestId(SqlSession session) => session.Number("SELECT MAX(id) FROM rollouts");

    internal static long Create(
        Transaction transaction,
        Rollout rollout,
        IReadOnlyList<RolloutTarget> targets,
        IdempotencyKey? key
    )
    {
        var session = transaction.Session;
        var counts = new StageMoves();
        if (session.Number("SELECT COUNT(*) FROM rollouts WHERE active = 1") >= MostActive)
        {
            throw new BusyException($"{MostActive} rollouts are running. Wait for one to end, or cancel one.");
        }

        var id = NewestId(session) + 1;
        session.InsertOne(RolloutRows.Inserted, RolloutRows.ForInsert(rollout with { Id = id }, key));
        foreach (var some in targets.Chunk(RowsPerInsert))
        {
            session.Insert(
                Target,
                Array.ConvertAll<RolloutTarget, SqlValue[]>(some, target =>
                    [
                        id,
                        target.Chip,
                        target.Part.Name,
                        target.Wave,
                        (int)target.Stage,
                        target.Settings.Mask,
                        target.Settings.Bits,
                        target.Reason,
                    ]
                )
            );
            foreach (var target in some)
            {
                counts.Count(id, target.Wave, target.Stage, +1);
            }
        }

        counts.StoreCounts(session);
        Claims.Yield(
            session,
            rollout.Assignment is null
                ? targets.Where(target => target.Stage == Stage.Queued).Select(target => target.Chip)
                : []
        );
        transaction.Record(
            new FleetEvent(rollout.CreatedAt, EventKind.Rollout)
            {
                Rollout = id,
                Actor = rollout.Actor,
                Message = $"started: {rollout.Preset.Name} to {targets.Count} chips",
                After = new
                {
                    state = rollout.State.Word(),
                    preset = PresetDocument.From(rollout.Preset),
                    selector = rollout.Selector,
                },
            }
        );
        return id;
    }

    private static FleetEvent Describe(SqlSession session, Rollout before, Rollout after, DateTimeOffset now) =>
        new(now, after.HasEnded ? EventKind.RolloutEnded : EventKind.Rollout)
        {
            Rollout = after.Id,
            Message =
                after.State == before.State
                    ? $"wave {after.Wave} opened"
                    : $"{after.State.Word()}{(after.Reason is null ? "" : $": {after.Reason}")}",
            Before = new { state = before.State.Word(), wave = before.Wave },
            After = new
            {
                id = $"{after.Id}",
                state = after.State.Word(),
                wave = after.Wave,
                preset = after.Preset.Name,
                selector = after.Selector,
                reason = after.Reason,
                counts = OutcomeCounts.Of(RolloutRows.WithCounts(session, after).Counts),
            },
        };

    private static long? FindByKey(SqlSession session, string actor, IdempotencyKey key) =>
        session.List(
            "SELECT id, request_hash FROM rollouts WHERE actor = ?1 AND idempotency_key = ?2",
            row => (Id: row.Long(), Hash: row.Text()),
            actor,
            key.Key
        ) switch
        {
            [] => null,
            [var same] when same.Hash == key.RequestHash => same.Id,
            var other => throw new ConflictException(
                $"this Idempotency-Key started rollout {other[0].Id}, with another body. Use a new key."
            ),
        };
}
