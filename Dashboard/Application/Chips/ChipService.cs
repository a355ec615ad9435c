using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Selectors;
using Fleet.Input;
using Fleet.Storage.Chips;
using Fleet.Storage.Rollouts;

namespace Fleet.Dashboard.Application.Chips;

/// <summary>A null label is removed. A null setting is no longer enforced, and stays as it is on the chip.</summary>
public sealed record ChipPatch(
    Dictionary<string, string?>? Labels = null,
    Dictionary<string, object?>? Settings = null
);

public sealed class ChipService(
    ChipQueries chips,
    LabelStore labels,
    RolloutStore rollouts,
    IGrainFactory grains,
    FleetClock clock
)
{
    public async Task<Page<ChipView>> ListAsync(Caller caller, string? selector, PageRequest page) =>
        (await chips.ListAsync(Selector.FromQuery(selector).And(caller.Scope), page)).Select(ChipView.Of);

    public async Task<SummaryView> SummariseAsync(Caller caller, string? selector) =>
        SummaryView.Of(await chips.TallyAsync(Selector.FromQuery(selector).And(caller.Scope)));

    /// <summary>A chip outside the caller's limit is reported as unknown, so that its existence stays hidden.</summary>
    public async Task<LabelledChip> FindAsync(Caller caller, string id) =>
        await chips.FindAsync(Names.ChipId(id), caller.Scope)
        ?? throw new NotFoundException($"there is no chip {Choices.Quote(id)}.");

    public async Task<ChipView> GetAsync(Caller caller, string id) => ChipView.Of(await FindAsync(caller, id));

    public async Task<ChipView> PatchAsync(Caller caller, string id, Node body)
    {
        caller.Require(Role.Operator);
        var chip = (await FindAsync(caller, id)).State;
        var fields = body.FieldsOf<ChipPatch>();
        var relabelling = fields["labels"] is { } labelsNode ? LabelRules.ReadChanges(labelsNode) : [];
        var (settings, cleared) = fields["settings"] is { } settingsNode
            ? chip.Part.Map.ReadSettings(settingsNode)
            : default;
        if (chip.Part.Map.Unsettable(settings, chip.Unwired) is { } reason)
        {
            throw fields.Required("settings").Error($"{reason}.");
        }

        if (relabelling.Count > 0)
        {
            await labels.ApplyAsync([new Relabelling(chip.Id, relabelling)], caller.Scope, caller.Name, clock.Now);
        }

        if (!settings.IsEmpty || cleared != 0)
        {
            Tracing.Carry(Tracing.Current);
            await grains
                .GetGrain<IChipGrain>(chip.Id)
                .Set(chip.Part.Name, settings, cleared, await rollouts.NewestIdAsync(), caller.Name);
        }

        return await GetAsync(caller with { Scope = Selector.All }, chip.Id);
    }

    public async Task<ChipView> ReleaseAsync(Caller caller, string id)
    {
        await (await GrainToChangeAsync(caller, id)).Release(caller.Name);
        return await GetAsync(caller, id);
    }

    public async Task DeleteAsync(Caller caller, string id) =>
        await (await GrainToChangeAsync(caller, id)).Delete(caller.Name);

    private async Task<IChipGrain> GrainToChangeAsync(Caller caller, string id)
    {
        caller.Require(Role.Operator);
        return grains.GetGrain<IChipGrain>((await FindAsync(caller, id)).State.Id);
    }
}
