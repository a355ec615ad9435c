using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Abstractions.Selectors;
using Fleet.Input;
using Fleet.Storage.Chips;

namespace Fleet.Dashboard.Application.Rollouts;

/// <param name="Force">Pushes even where the preflight predicts a loss of picture.</param>
public sealed record RolloutRequest(string Preset, string Selector, bool? Force = null) : PacingDocument;

internal sealed record PlannedRollout(Rollout Rollout, RolloutPlan Plan, PlanView View);

/// <summary>Turns a request into a plan. It changes nothing.</summary>
public sealed class PlanService(PresetService presets, ChipQueries chips, FleetClock clock) : IDisposable
{
    private const int MostGroups = 1000;

    /// <summary>A plan holds a row for each of its chips in memory.</summary>
    private readonly SemaphoreSlim _planning = new(2);

    public async Task<PlanView> PlanAsync(Caller caller, Node body) => (await MakeAsync(caller, body)).View;

    public void Dispose() => _planning.Dispose();

    internal async Task<PlannedRollout> MakeAsync(Caller caller, Node body)
    {
        var fields = body.FieldsOf<RolloutRequest>();
        var (preset, selector, pacing) = (await presets.ResolveAsync(fields.Required("preset")), fields.Selector(), Pacing.Read(fields));
        RolloutPlan plan;
        await _planning.WaitAsync();
        try
        {
            plan = RolloutPlan.Make(preset, pacing, await chips.CandidatesAsync(selector.And(caller.Scope)));
        }
        finally
        {
            _planning.Release();
        }

        var groups = plan.Groups.GroupBy(entry => entry.Group with { Before = default }).Take(MostGroups).Select(alike => GroupView.Of([.. alike])).ToList();
        var refusal = Refusal(plan, selector, preset.Name);
        var view = new PlanView(plan.Targets.Count, plan.Targets.Count - plan.Carriers, plan.Waves, groups, refusal is null ? [] : [refusal], refusal);
        return new PlannedRollout(new Rollout(preset, selector.Text, pacing, caller.Name, clock.Now) { Scope = caller.Scope.Text, TraceParent = Tracing.Current }, plan, view);
    }

    private static string? Refusal(RolloutPlan plan, Selector selector, string preset) =>
        plan.Targets.Count == 0 ? $"selector: {Choices.Quote(selector.Text)} matches no chip."
        : plan.Carriers == 0 ? $"none of the {plan.Targets.Count} chips can carry {preset}: {string.Join("; ", plan.Groups.Take(5).Select(entry => entry.Group.Skipped))}."
        : null;
}
