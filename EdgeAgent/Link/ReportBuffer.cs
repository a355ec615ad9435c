using Fleet.Protocol;
using Fleet.Protocol.V1;

namespace Fleet.EdgeAgent.Link;

/// <summary>
/// Status changes that the silo has not yet stored. When it is full the oldest go, and the silo is told how many.
/// </summary>
internal sealed class ReportBuffer(int capacity = ReportBuffer.DefaultCapacity)
{
    public const int DefaultCapacity = 10_000;

    private readonly Queue<Report> _reports = new();
    private TaskCompletionSource? _waiter;
    private long _firstNumber;
    private long _dropped;

    public void Add(Report report)
    {
        lock (_reports)
        {
            if (_reports.Count == capacity)
            {
                _reports.Dequeue();
                _firstNumber = _firstNumber + 1;
                _dropped = _dropped + 1;
            }

            _reports.Enqueue(report);
            _waiter?.SetResult();
            _waiter = null;
        }
    }

    /// <summary>Completes once there is something to send.</summary>
    public Task WhenAny()
    {
        lock (_reports)
        {
            return _reports.Count > 0
                ? Task.CompletedTask
                : (_waiter ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    /// <summary>The oldest reports. They stay in the buffer until <see cref="Forget"/> is given the batch.</summary>
    public Batch Peek()
    {
        lock (_reports)
        {
            var message = new Reports
            {
                Dropped = (ulong)_dropped,
                Reports_ = { _reports.Take(LinkRules.MostReportsPerMessage) },
            };
            return new Batch(message, _firstNumber + message.Reports_.Count);
        }
    }

    public void Forget(Batch stored)
    {
        lock (_reports)
        {
            // Reports of this batch that were pushed out while it was on its way were not lost after all.
            var pushedOut = Math.Clamp(
                _firstNumber - (stored.End - stored.Message.Reports_.Count),
                0,
                stored.Message.Reports_.Count
            );
            _dropped -= (long)stored.Message.Dropped + pushedOut;
            for (; _firstNumber < stored.End; _firstNumber++)
            {
                _reports.Dequeue();
            }
        }
    }

    internal sealed record Batch(Reports Message, long End);
}
