using Cronos;
using Fleet.Input;

namespace Fleet.Abstractions.Rollouts;

/// <summary>
/// The times at which a rollout may send. It opens by the zone's wall clock, and stays open for an elapsed time.
/// </summary>
public sealed record MaintenanceWindow(string Cron, TimeSpan Duration, TimeZoneInfo Zone)
{
    private static readonly TimeSpan LookForZoneAgain = TimeSpan.FromMinutes(1);

    private readonly CronExpression _schedule = CronExpression.Parse(Cron);

    /// <summary>The name of a stored zone that this host lacks. Such a window stays shut.</summary>
    public string? MissingZone { get; private init; }

    /// <summary>Why the window cannot be used on this host, or null.</summary>
    public string? Fault =>
        MissingZone is null
            ? null
            : $"the window's time zone {Choices.Quote(MissingZone)} is unknown on this host. "
                + "Install it and restart the silo, or use another name for it";

    public static MaintenanceWindow Read(Node node) => Read(node, isStored: false);

    internal static MaintenanceWindow Read(Node node, bool isStored)
    {
        var fields = node.FieldsOf<WindowDocument>();
        var cron = fields.Required("cron");
        if (
            !CronExpression.TryParse(cron.Text, out var schedule)
            || schedule.GetNextOccurrence(DateTime.UnixEpoch) is null
        )
        {
            throw cron.Error(
                $"{Choices.Quote(cron.Text)} is not a schedule that ever opens. "
                    + "Give minute, hour, day, month and weekday, such as '0 2 * * SAT'."
            );
        }

        var duration = fields.Required("duration").Duration(TimeSpan.FromSeconds(1), TimeSpan.FromDays(31));
        var zone = fields["timeZone"];
        if (isStored && zone is not null && !TimeZoneInfo.TryFindSystemTimeZoneById(zone.Text, out _))
        {
            return new MaintenanceWindow(cron.Text, duration, TimeZoneInfo.Utc) { MissingZone = zone.Text };
        }

        return new MaintenanceWindow(cron.Text, duration, zone?.Parse(FindZone) ?? TimeZoneInfo.Utc);
    }

    /// <summary>The opening of the window that holds <paramref name="now"/>, or else of the next one.</summary>
    public DateTimeOffset Opening(DateTimeOffset now) =>
        MissingZone is null
            ? _schedule.GetNextOccurrence(now - Duration, Zone) ?? DateTimeOffset.MaxValue
            : now + LookForZoneAgain;

    /// <summary>Why nothing may be written now, or null while the window is open.</summary>
    public string? Obstacle(DateTimeOffset now)
    {
        if (Fault is not null)
        {
            return Fault;
        }

        var opening = Opening(now);
        return opening > now
            ? $"waiting for the maintenance window, which opens at {opening.UtcDateTime:yyyy-MM-dd HH:mm} UTC"
            : null;
    }

    public WindowDocument Describe() => new(Cron, DurationText.Format(Duration), MissingZone ?? Zone.Id);

    private static TimeZoneInfo FindZone(string name)
    {
        if (!TimeZoneInfo.TryFindSystemTimeZoneById(name.Trim(), out var zone))
        {
            throw new InvalidInputException(
                $"unknown time zone {Choices.Quote(name)}. Use an IANA name such as Europe/Oslo, or UTC."
            );
        }

        return zone;
    }
}

public sealed record WindowDocument(string Cron, string Duration, string? TimeZone = null);
