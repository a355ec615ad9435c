using Fleet.Abstractions;
using Fleet.Abstractions.Monitoring;
using Fleet.Storage.Sql;

namespace Fleet.Storage.Monitoring;

public sealed class SilenceStore(Database database)
{
    public const int MostSilences = 200;

    private static readonly RowShape Shape = new("silences", "name, selector, ends_at, comment, actor");

    public Task<List<Silence>> AllAsync() => database.QueryAsync(All);

    public Task PutAsync(Silence silence, DateTimeOffset now) =>
        database.WriteAsync(transaction =>
        {
            var session = transaction.Session;
            EndWhere(session, "name = ?1", silence.Name);
            if (All(session).Count >= MostSilences)
            {
                throw new ConflictException(
                    $"there are {MostSilences} silences already. End one, or widen its selector."
                );
            }

            session.InsertOne(Shape, silence.Name, silence.Selector, silence.EndsAt, silence.Comment, silence.Actor);
            transaction.Record(
                new FleetEvent(now, EventKind.Silence)
                {
                    Actor = silence.Actor,
                    Message = $"silenced {silence.Name}",
                    After = silence,
                }
            );
        });

    public Task EndAsync(Silence silence, string actor, DateTimeOffset now) =>
        database.WriteAsync(transaction =>
        {
            EndWhere(transaction.Session, "name = ?1", silence.Name);
            transaction.Record(
                new FleetEvent(now, EventKind.Silence)
                {
                    Actor = actor,
                    Message = $"ended silence {silence.Name}",
                    Before = silence,
                }
            );
        });

    internal static List<Silence> All(SqlSession session) =>
        session.List($"SELECT {Shape.ColumnList} FROM silences", row => new Silence(
            row.Text(),
            row.Text(),
            row.Time(),
            row.MaybeText(),
            row.Text()
        ));

    /// <summary>An alarm that outlasts its silence is then announced after all.</summary>
    internal static void EndWhere(SqlSession session, string condition, SqlValue value)
    {
        if (session.Execute($"DELETE FROM silences WHERE {condition}", value) > 0)
        {
            session.Execute("UPDATE alarms SET notice = 'due' WHERE cleared_at IS NULL AND notice = 'silenced'");
        }
    }
}
