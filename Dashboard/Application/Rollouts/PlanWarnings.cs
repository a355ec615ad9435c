using Fleet.Abstractions.Rollouts;
using Fleet.Abstractions.Selectors;
using Fleet.Chips.Prediction;
using Fleet.Input;

namespace Fleet.Dashboard.Application.Rollouts;

/// <summary>What an operator should look at before a push. A sound plan has nothing to say.</summary>
internal static class PlanWarnings
{
    private const int MostFindings = 20;

    /// <summary>
    /// A mistyped key or value narrows nothing under <c>!=</c>, and so selects chips that were meant to be spared.
    /// </summary>
    public static IEnumerable<string> Unknown(List<(string Key, string? Value)> terms) =>
        terms
            .GroupBy(term => term.Key, term => term.Value)
            .Select(key =>
                key.First() is null
                    ? $"selector: no chip has the key '{key.Key}'"
                    : $"selector: no chip has {string.Join(" or ", key.Select(value => $"{key.Key}={Selector.Quote(value!)}"))}"
            );

    public static IEnumerable<string> Down(RolloutPlan plan)
    {
        var down = plan
            .Unwell.Where(state => state.Key is Fitness.Dark or Fitness.Unreachable or Fitness.Offline)
            .OrderByDescending(state => state.Key)
            .ToList();
        if (down.Count == 0)
        {
            return [];
        }

        var chips = down.Sum(state => state.Value);
        var states = string.Join(", ", down.Select(state => $"{state.Value} {state.Key.Word()}"));
        return [$"{chips} of {plan.Carriers} targets {(chips == 1 ? "is" : "are")} down now: {states}"];
    }

    public static List<string> Findings(List<GroupView> groups, Func<PreflightFinding, bool> counts)
    {
        var findings = groups.SelectMany(group =>
            group.Findings.Where(counts).Select(finding => (group.Part, finding.Message, group.Count))
        );
        var alike = findings.AggregateBy(
            finding => (finding.Part, finding.Message),
            0,
            (chips, finding) => chips + finding.Count
        );
        return
        [
            .. alike
                .Take(MostFindings)
                .Select(finding =>
                    $"{finding.Key.Part} ({finding.Value} chip{(finding.Value == 1 ? "" : "s")}): {finding.Key.Message}"
                ),
        ];
    }

    public static string? LostPicture(List<GroupView> groups) =>
        Findings(groups, finding => finding.LosesPicture) is [_, ..] losses
            ? $"the preflight predicts a loss of picture. {string.Join("; ", losses)}. "
                + "Mend the preset, or go ahead with force (--force)."
            : null;

    public static string? NothingToPush(RolloutPlan plan, Selector selector, string preset)
    {
        if (plan.Targets.Count == 0)
        {
            return $"selector: {Choices.Quote(selector.Text)} matches no chip.";
        }

        var reasons = string.Join("; ", plan.Groups.Take(5).Select(entry => entry.Group.Skipped));
        return plan.Carriers == 0 ? $"none of the {plan.Targets.Count} chips can carry {preset}: {reasons}." : null;
    }
}
