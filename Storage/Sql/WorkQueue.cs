using System.Diagnostics.CodeAnalysis;
using Fleet.Abstractions;

namespace Fleet.Storage.Sql;

/// <summary>
/// A bounded queue to threads that own connections. Database calls block, so they stay off the thread pool that runs
/// the grains.
/// </summary>
internal sealed class WorkQueue<T> : IDisposable
    where T : class
{
    private const int Capacity = 100_000;

    private readonly Queue<T> _items = new();
    private readonly Thread[] _threads;
    private int _sleepers;
    private bool _closed;

    public WorkQueue(string name, int threads, Action<WorkQueue<T>> work)
    {
        _threads =
        [
            .. Enumerable
                .Range(0, threads)
                .Select(_ => new Thread(() => work(this)) { Name = name, IsBackground = true }),
        ];
        foreach (var thread in _threads)
        {
            thread.Start();
        }
    }

    public void Add(T item)
    {
        lock (_items)
        {
            if (_closed || _items.Count >= Capacity)
            {
                throw new StorageUnavailableException(
                    _closed ? "the silo is shutting down." : "the database is too far behind."
                );
            }

            _items.Enqueue(item);
            if (_sleepers > 0)
            {
                Monitor.Pulse(_items);
            }
        }
    }

    /// <summary>Waits for an item. False once the queue is closed and empty.</summary>
    public bool Take([NotNullWhen(true)] out T? item)
    {
        lock (_items)
        {
            while (_items.Count == 0 && !_closed)
            {
                _sleepers++;
                Monitor.Wait(_items);
                _sleepers--;
            }

            return _items.TryDequeue(out item);
        }
    }

    public void TakeWaiting(List<T> items, int most)
    {
        lock (_items)
        {
            while (items.Count < most && _items.TryDequeue(out var item))
            {
                items.Add(item);
            }
        }
    }

    public void Dispose()
    {
        lock (_items)
        {
            _closed = true;
            Monitor.PulseAll(_items);
        }

        foreach (var thread in _threads)
        {
            thread.Join();
        }
    }
}
