using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Input;
using Fleet.Programs;
using Fleet.Storage.Rollouts;

namespace Fleet.Dashboard.Application.Rollouts;

public sealed class RolloutService(PlanService plans, RolloutStore rollouts, TargetStore targets, IGrainFactory grains)
{
    private const int LongestKey = 256;
    private const int MostReasons = 100;

    public async Task<RolloutView> StartAsync(Caller caller, Node body, string? idempotencyKey = null)
    {
        caller.Require(Role.Operator);
        var key =
            string.IsNullOrEmpty(idempotencyKey) ? null
            : idempotencyKey.Length <= LongestKey ? new IdempotencyKey(idempotencyKey, Secrets.Hash(body.Canonical()))
            : throw new InvalidInputException($"an Idempotency-Key has at most {LongestKey} characters.");

        // A repeat gets the first answer even if the preset or the chips have changed since.
        if (key is not null && await rollouts.FindByKeyAsync(caller.Name, key) is { } earlier)
        {
            return await GetAsync(caller, $"{earlier}");
        }

        var (rollout, plan, view) = await plans.MakeAsync(caller, body);
        if (view.Refusal is { } refusal)
        {
            throw new InvalidInputException(refusal);
        }

        var id = await rollouts.CreateAsync(rollout, plan.Targets, key);
        return await GetAsync(caller, $"{id}") with { Warnings = view.Warnings };
    }

    public async Task<Page<RolloutView>> ListAsync(Caller caller, bool unfinishedOnly, PageRequest page) =>
        (await rollouts.ListAsync(caller.IsLimited ? caller.Scope.Text : null, unfinishedOnly, page)).Select(
            RolloutView.Of
        );

    public async Task<RolloutView> GetAsync(Caller caller, string id) => RolloutView.Of(await FindAsync(caller, id));

    public async Task<Page<TargetView>> ListChipsAsync(Caller caller, string id, string? outcome, PageRequest page)
    {
        var wanted = Requests
            .Query("outcome", outcome)
            ?.Parse(text =>
                Choices.Pick(
                    "outcome",
                    text.Replace("-", "", StringComparison.Ordinal),
                    Enum.GetValues<Outcome>(),
                    TargetView.KeyOf
                )
            );
        return (await targets.ListAsync((await FindAsync(caller, id)).Rollout.Id, wanted, caller.Scope, page)).Select(
            TargetView.Of
        );
    }

    public async Task<Page<ReasonView>> ListReasonsAsync(Caller caller, string id)
    {
        var reasons = await targets.ReasonsAsync((await FindAsync(caller, id)).Rollout.Id, caller.Scope, MostReasons);
        return new(
            reasons.ConvertAll(reason => new ReasonView(
                TargetView.KeyOf(reason.Outcome),
                reason.Reason,
                reason.Chips,
                reason.Example
            )),
            reasons.Count,
            null
        );
    }

    public async Task<RolloutView> CommandAsync(Caller caller, string id, RolloutCommand command)
    {
        caller.Require(Role.Operator);
        var (rollout, counts) = await FindAsync(caller, id);
        if (
            caller.IsLimited
            && command is not (RolloutCommand.Pause or RolloutCommand.Cancel)
            && await targets.AnyOutsideAsync(rollout.Id, caller.Scope)
        )
        {
            throw new ForbiddenException(
                $"some of the {counts.Total} chips of rollout {id} have left {caller.Scope}, "
                    + "to which this token is limited."
            );
        }

        await grains.GetGrain<IRolloutGrain>(rollout.Id).Command(command, caller.Name);
        return await GetAsync(caller, id);
    }

    /// <summary>A limited token sees only the rollouts that were started under the same limit.</summary>
    private async Task<RolloutStatus> FindAsync(Caller caller, string id)
    {
        if (
            await rollouts.FindAsync(Requests.Number("rollout", id)) is { } status
            && (!caller.IsLimited || status.Rollout.Scope == caller.Scope.Text)
        )
        {
            return status;
        }

        throw Requests.NotFound("rollout", id);
    }
}
