using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Monitoring;
using Fleet.Chips;
using Fleet.Chips.Registers;
using Fleet.Input;

namespace Fleet.Dashboard.Application.Monitoring;

/// <param name="At">When it happened, which for an agent's report may be long before it was stored.</param>
/// <param name="Actor">The token that asked for it. Null where nobody did.</param>
public sealed record EventView(
    string Id,
    DateTime At,
    EventKind Kind,
    string? Chip,
    string? Agent,
    string? Rollout,
    string? Actor,
    string Message,
    object? Before,
    object? After
)
{
    public static EventView Of(FleetEvent entry)
    {
        var before = entry.Before as ChipSnapshot;
        var after = entry.After as ChipSnapshot;
        var changes = before is null || after is null || entry.Kind == EventKind.Drift ? [] : Changes(before, after);
        string?[] parts = [entry.Message, string.Join(", ", changes)];
        var message = string.Join("; ", parts.Where(part => !string.IsNullOrEmpty(part)).DefaultIfEmpty("no change"));
        return new EventView(
            $"{entry.Id}",
            entry.At.UtcDateTime,
            entry.Kind,
            entry.Chip,
            entry.Agent,
            entry.Rollout?.ToString(CultureInfo.InvariantCulture),
            entry.Actor,
            message,
            before is null ? entry.Before : SnapshotView.Of(before),
            after is null ? entry.After : SnapshotView.Of(after)
        );
    }

    private static IEnumerable<string> Changes(ChipSnapshot before, ChipSnapshot after)
    {
        var was = before.Class;
        var now = after.Class;
        var settings = was.Part == now.Part ? now.Part.Map.Settings.Select(ChangeOf) : [];
        (string Name, object? From, object? To)[] fields =
        [
            ("connection", was.Connection.Word(), now.Connection.Word()),
            ("load", was.Load?.Word(), now.Load?.Word()),
            ("lock", was.Lock?.Word(), now.Lock?.Word()),
            ("preset", was.Preset, now.Preset),
            ("sync", was.Sync.Word(), now.Sync.Word()),
            .. settings,
        ];
        return fields
            .Where(field => !Equals(field.From, field.To))
            .Select(field => $"{field.Name} {field.From ?? "none"} → {field.To ?? "none"}");

        (string Name, object? From, object? To) ChangeOf(Setting setting) =>
            before.Registers == after.Registers
                ? ($"desired {setting.Name}", setting.Decode(before.Desired), setting.Decode(after.Desired))
                : (setting.Name, setting.Decode(before.Registers), setting.Decode(after.Registers));
    }
}

public sealed record SnapshotView(
    Connection Connection,
    SyncState Sync,
    LoadState? Load,
    LockState? Lock,
    string? Preset,
    Dictionary<string, object> Desired,
    Dictionary<string, uint> Registers
)
{
    public static SnapshotView Of(ChipSnapshot snapshot)
    {
        var chip = snapshot.Class;
        var map = snapshot.Class.Part.Map;
        return new SnapshotView(
            chip.Connection,
            chip.Sync,
            chip.Load,
            chip.Lock,
            chip.Preset,
            map.DecodeSettings(snapshot.Desired),
            map.DecodeRegisters(snapshot.Registers)
        );
    }
}
