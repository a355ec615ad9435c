using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Abstractions.Selectors;
using Fleet.Chips;
using Fleet.Chips.Prediction;
using Fleet.Chips.Presets;
using Fleet.Dashboard.Application.Signals;
using Fleet.Input;
using Fleet.Storage.Chips;

namespace Fleet.Dashboard.Application.Rollouts;

/// <param name="Force">Pushes even where the preflight predicts a loss of picture.</param>
public sealed record RolloutRequest(string Preset, string Selector, bool? Force = null) : PacingDocument;

internal sealed record PlannedRollout(Rollout Rollout, RolloutPlan Plan, PlanView View);

/// <summary>Turns a request into a plan. It changes nothing.</summary>
public sealed class PlanService(PresetService presets, ChipQueries chips, PreflightService preflight, FleetClock clock)
    : IDisposable
{
    private const int MostGroups = 1000;
    private const int MostFindings = 20;

    /// <summary>A plan holds a row for each of its chips in memory.</summary>
    private readonly SemaphoreSlim _planning = new(2);

    public async Task<PlanView> PlanAsync(Caller caller, Node body) => (await MakeAsync(caller, body)).View;

    public void Dispose() => _planning.Dispose();

    internal async Task<PlannedRollout> MakeAsync(Caller caller, Node body)
    {
        var fields = body.FieldsOf<RolloutRequest>();
        var preset = await presets.ResolveAsync(fields.Required("preset"));
        var selector = fields.Selector();
        var pacing = Pacing.Read(fields);
        var plan = await PlanAsync(preset, pacing, selector.And(caller.Scope));
        var groups = await InspectAsync(plan, preset);
        var nothingToPush = NothingToPush(plan, selector, preset.Name);
        var view = new PlanView(
            plan.Targets.Count,
            plan.Targets.Count - plan.Carriers,
            plan.Waves,
            [.. groups.Take(MostGroups)],
            nothingToPush is null ? Findings(groups, _ => true) : [nothingToPush],
            nothingToPush ?? (fields["force"]?.Switch ?? false ? null : LostPicture(groups))
        );
        return new PlannedRollout(
            new Rollout(preset, selector.Text, pacing, caller.Name, clock.Now)
            {
                Scope = caller.Scope.Text,
                TraceParent = Tracing.Current,
            },
            plan,
            view
        );
    }

    /// <summary>
    /// An assignment also reaches chips that do not exist yet, so one of each overridden part is tried from power-on as
    /// well.
    /// </summary>
    internal async Task<string?> RefusalAsync(Assignment assignment)
    {
        var noLabels = new Dictionary<string, string>();
        var newcomers = assignment
            .Preset.Overrides.Keys.Select(Parts.Find)
            .Where(part =>
                assignment.Selector.Requirements.All(term =>
                    term.Key != "part" || (term.Values?.Contains(part.Name) ?? true) != term.Negated
                )
            )
            .Select(part => new Candidate("a new chip", part, null, false, 0, part.Map.PowerOn, noLabels));
        return LostPicture(
            await InspectAsync(
                await PlanAsync(assignment.Preset, assignment.Pacing, assignment.Selector),
                assignment.Preset
            )
        )
            ?? LostPicture(
                await InspectAsync(
                    RolloutPlan.Make(assignment.Preset, assignment.Pacing, [.. newcomers]),
                    assignment.Preset
                )
            );
    }

    private static List<string> Findings(List<GroupView> groups, Func<PreflightFinding, bool> counts) =>
        [
            .. groups
                .SelectMany(group =>
                    group.Findings.Where(counts).Select(finding => (group.Part, finding.Message, group.Count))
                )
                .GroupBy(
                    finding => (finding.Part, finding.Message),
                    (key, alike) => (key.Part, key.Message, Chips: alike.Sum(finding => finding.Count))
                )
                .Take(MostFindings)
                .Select(finding =>
                    $"{finding.Part} ({finding.Chips} chip{(finding.Chips == 1 ? "" : "s")}): {finding.Message}"
                ),
        ];

    private static string? LostPicture(List<GroupView> groups) =>
        Findings(groups, finding => finding.LosesPicture) is [_, ..] losses
            ? $"the preflight predicts a loss of picture. {string.Join("; ", losses)}. "
                + "Mend the preset, or go ahead with force (--force)."
            : null;

    private async Task<RolloutPlan> PlanAsync(Preset preset, Pacing pacing, Selector selector)
    {
        await _planning.WaitAsync();
        try
        {
            return RolloutPlan.Make(preset, pacing, await chips.CandidatesAsync(selector));
        }
        finally
        {
            _planning.Release();
        }
    }

    private async Task<List<GroupView>> InspectAsync(RolloutPlan plan, Preset preset)
    {
        var groups = new List<GroupView>();
        foreach (var alike in plan.Groups.GroupBy(entry => entry.Group with { Before = default }))
        {
            var report = alike.Key.Skipped is null ? await preflight.RunAsync(alike.Key, preset) : null;
            groups.Add(
                GroupView.Of([.. alike]) with
                {
                    Measurements = report?.Measurements,
                    Findings = report?.Findings ?? [],
                }
            );
        }

        return groups;
    }

    private static string? NothingToPush(RolloutPlan plan, Selector selector, string preset)
    {
        if (plan.Targets.Count == 0)
        {
            return $"selector: {Choices.Quote(selector.Text)} matches no chip.";
        }

        return plan.Carriers == 0
            ? $"none of the {plan.Targets.Count} chips can carry {preset}: "
                + $"{string.Join("; ", plan.Groups.Take(5).Select(entry => entry.Group.Skipped))}."
            : null;
    }
}
