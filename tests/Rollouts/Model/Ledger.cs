using Fleet.Dashboard.Application.Chips;
using Fleet.Dashboard.Application.Rollouts;

namespace Fleet.Tests.Rollouts.Model;

/// <summary>
/// What the operators have asked for and been answered. The promises are checked against this, and the boards.
/// </summary>
internal sealed class Ledger
{
    public Dictionary<string, Terms> TermsOfPush { get; } = [];
    public Dictionary<string, StandingOrder> Assignments { get; } = [];

    /// <summary>By rollout. One that has had no command has no entry.</summary>
    public Dictionary<string, Commands> Commanded { get; } = [];

    public HashSet<string> SetByHand { get; } = [];

    /// <summary>The first writes of the present step, each with what was true at that moment.</summary>
    public List<FirstWrite> Writes { get; } = [];

    public Commands CommandsOf(string rollout) => Commanded.GetValueOrDefault(rollout) ?? new Commands();

    /// <summary>The highest priority wins, and then the first name.</summary>
    public StandingOrder? WinnerOf(ModelChip chip) =>
        Assignments
            .Values.Where(order => order.Site is null || order.Site == chip.Site)
            .OrderByDescending(order => order.Priority)
            .ThenBy(order => order.Name, StringComparer.Ordinal)
            .FirstOrDefault();
}

/// <param name="Site">Null matches every chip.</param>
internal sealed record StandingOrder(string Name, string Preset, string? Site, int Priority);

/// <param name="Resumes">Each may overrule one failed or empty wave.</param>
internal sealed record Commands(bool Paused = false, bool Stopped = false, int Approvals = 0, int Resumes = 0);

internal sealed record FirstWrite(ModelChip Chip, string Mark, DateTimeOffset At);

/// <summary>What the silo says after a step.</summary>
internal sealed record Views(
    List<RolloutRows> Rollouts,
    Dictionary<string, ChipView> Chips,
    IReadOnlyList<AssignmentView> Assignments
)
{
    public RolloutRows? Find(string id) => Rollouts.Find(rollout => rollout.View.Id == id);
}

internal sealed record RolloutRows(RolloutView View, Dictionary<string, TargetView> Rows);
