using System.Diagnostics;
using Fleet.Chips;
using Fleet.Chips.Keeping;
using Fleet.EdgeAgent.Boards;
using Fleet.EdgeAgent.Configuration;

namespace Fleet.EdgeAgent.Watching;

/// <summary>One chip under the agent's watch: when to visit it next, and whether a visit found anything new.</summary>
internal sealed class WatchedChip
{
    public static readonly TimeSpan LongestBackOff = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan SettlingMargin = TimeSpan.FromMilliseconds(50);

    private readonly IBoard _board;
    private readonly IChipDriver _driver;
    private readonly ChipKeeper _keeper;
    private readonly TimeProvider _time;
    private readonly Action<WatchedChip, ChipObservation> _report;
    private readonly Lock _reporting = new();
    private volatile Order _order;
    private Order? _visited;
    private DateTimeOffset _dueAt;
    private int _silentVisits;

    public WatchedChip(
        ChipConfig config,
        IBoard board,
        HeldState held,
        TimeProvider time,
        Action<WatchedChip, ChipObservation> report
    )
    {
        Config = config;
        _board = board;
        _time = time;
        _report = report;
        _driver = board.Open(config);
        _order = new Order(held.Desired, TraceParent: null);
        _keeper = new ChipKeeper(
            config.Part,
            _driver,
            time,
            held.Confirmed ? new KeeperMemory(held.Desired.Generation, Confirmed: true) : default,
            SettlingMargin
        );
    }

    public ChipConfig Config { get; }

    public DesiredState Desired => _order.Desired;

    public ChipObservation? Latest { get; private set; }

    /// <summary>A chip with a status pin is worth a glance between polls.</summary>
    public bool HasFlag => Config is { I2c: not null, Gpio.Lines.Count: > 0 };

    public void Ask(DesiredState desired, string? traceParent) => _order = new Order(desired, traceParent);

    /// <summary>Visits the chip if it is due, and returns when it next is. Only its bus's worker calls this.</summary>
    public DateTimeOffset Attend(TimeSpan pollInterval)
    {
        var order = _order;
        var now = _time.GetUtcNow();
        var isNew = !ReferenceEquals(order, _visited);
        if (!isNew && now < _dueAt && !(HasFlag && _silentVisits == 0 && FlagIsRaised()))
        {
            return _dueAt;
        }

        using var activity = isNew ? AgentTelemetry.StartBusTransaction(Config, order.TraceParent) : null;
        if (isNew)
        {
            _board.FeedClock(Config, order.Desired.PixelClockMhz);
        }

        _visited = order;
        var seen = _keeper.Reconcile(order.Desired);
        activity?.SetStatus(
            seen.Finding == Finding.Holds ? ActivityStatusCode.Ok : ActivityStatusCode.Error,
            seen.Error
        );
        AgentTelemetry.CountVisit(Config, seen);
        _silentVisits = seen.Finding == Finding.Unreachable ? Math.Min(_silentVisits + 1, 16) : 0;
        var backOff = TimeSpan.FromTicks(
            Math.Min(LongestBackOff.Ticks, pollInterval.Ticks << Math.Max(0, _silentVisits - 1))
        );
        var next = now + (backOff > pollInterval ? backOff : pollInterval);
        _dueAt = _keeper.DueAt < next ? _keeper.DueAt.Value : next;
        Publish(seen);
        return _dueAt;
    }

    /// <summary>
    /// For a chip that cannot be visited at all, so that its last reading does not pass for a fresh one.
    /// </summary>
    public void ReportUnreachable(string cause) =>
        Publish(
            new ChipObservation
            {
                Generation = Desired.Generation,
                Finding = Finding.Unreachable,
                Health = Config.Part.UnknownHealth,
                Error = cause,
            }
        );

    /// <summary>
    /// Reports the present status even though it is no change, as a silo that has just been connected needs.
    /// </summary>
    public void Repeat()
    {
        lock (_reporting)
        {
            if (Latest is { } latest)
            {
                _report(this, latest);
            }
        }
    }

    private void Publish(ChipObservation seen)
    {
        lock (_reporting)
        {
            if (seen != Latest)
            {
                Latest = seen with { Drift = default };
                _report(this, seen);
            }
        }
    }

    private bool FlagIsRaised()
    {
        try
        {
            return _driver.WantsAttention;
        }
        catch (IOException)
        {
            // The flag only hastens a poll. The chip is still polled, and 'fleet-agent check' names the fault.
            return false;
        }
    }

    private sealed record Order(DesiredState Desired, string? TraceParent);
}
