namespace Fleet.Storage.Sql;

/// <summary>A few connections that serve reads in turn.</summary>
internal sealed class ReadLane(string name, int threads, Func<SqlSession> open, bool snapshot) : IDisposable
{
    private readonly WorkQueue<Action<SessionSlot>> _queue = new(name, threads, queue =>
    {
        using var slot = new SessionSlot(open);
        while (queue.Take(out var read))
        {
            read(slot);
        }
    });

    public Task<T> RunAsync<T>(Func<SqlSession, T> read)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        _queue.Add(slot =>
        {
            try
            {
                done.SetResult(snapshot ? InSnapshot(slot.Session, read) : read(slot.Session));
            }
            catch (Exception error)
            {
                slot.Recover(error, inTransaction: snapshot);
                done.SetException(error);
            }
        });
        return done.Task;
    }

    public void Dispose() => _queue.Dispose();

    private static T InSnapshot<T>(SqlSession session, Func<SqlSession, T> read)
    {
        session.BeginRead();
        var result = read(session);
        session.Execute("COMMIT");
        return result;
    }
}
