using Fleet.Abstractions.Monitoring;
using Fleet.Storage.Monitoring;
using Fleet.Storage.Sql;

namespace Fleet.Storage;

/// <summary>A write in progress. No other write runs beside it, on this silo or any other.</summary>
internal sealed class Transaction(SqlSession session, bool keepHistory)
{
    public SqlSession Session { get; } = session;

    public void Signal(params IReadOnlyList<AlarmSignal> signals)
    {
        if (signals.Count > 0)
        {
            AlarmRows.Apply(this, signals);
        }
    }

    public void Record(params IReadOnlyList<FleetEvent> events)
    {
        if (keepHistory && events.Count > 0)
        {
            EventRows.Append(Session, events);
        }
    }
}
