using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Prediction;

namespace Fleet.Dashboard.Application.Rollouts;

/// <param name="Waves">The chips in each wave.</param>
/// <param name="Refusal">Why a push of this plan would be refused, or null where it would start.</param>
public sealed record PlanView(
    int Total,
    int Skipped,
    IReadOnlyList<int> Waves,
    IReadOnlyList<GroupView> Groups,
    IReadOnlyList<string> Warnings,
    string? Refusal
);

/// <summary>Chips of one part that end with the same settings, or are skipped for the same reason.</summary>
/// <param name="Example">One of the chips.</param>
public sealed record GroupView(
    string Part,
    int Count,
    string Example,
    string? Skipped,
    Dictionary<string, object> Settings,
    IReadOnlyList<ChangeView> Changes
)
{
    /// <summary>
    /// What test signals showed on a model with the resulting settings. Null for chips that are skipped.
    /// </summary>
    public Measurements? Measurements { get; init; }

    public IReadOnlyList<PreflightFinding> Findings { get; init; } = [];

    internal static GroupView Of(IReadOnlyList<(PlanGroup Group, int Chips, string Example)> alike)
    {
        var (first, _, example) = alike[0];
        var changes =
            from setting in first.Part.Map.Settings
            from entry in alike
            let change = (From: setting.Decode(entry.Group.Before), To: setting.Decode(entry.Group.After))
            where change.To is not null && !Equals(change.From, change.To)
            group entry.Chips by (setting.Name, change.From, change.To) into chips
            select new ChangeView(chips.Key.Name, chips.Key.From, chips.Key.To, chips.Sum());
        return new GroupView(
            first.Part.Name,
            alike.Sum(entry => entry.Chips),
            example,
            first.Skipped,
            first.Part.Map.DecodeSettings(first.After),
            [.. changes]
        );
    }
}

public sealed record ChangeView(string Setting, object? From, object? To, int Chips);
