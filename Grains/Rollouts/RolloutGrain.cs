using Fleet.Abstractions;
using Fleet.Abstractions.Rollouts;
using Fleet.Storage.Rollouts;

namespace Fleet.Grains.Rollouts;

/// <summary>Takes a rollout's passes and commands one at a time. The store holds all of its state.</summary>
[GrainType("rollout")]
internal sealed class RolloutGrain(RolloutStore rollouts, TargetStore targets, FleetClock clock) : Grain, IRolloutGrain
{
    private TargetCaller? _caller;

    public async Task<Pass> Advance()
    {
        if (await rollouts.FindAsync(this.GetPrimaryKeyLong()) is not { Rollout.Active: true } status)
        {
            return Pass.Inactive;
        }

        var rollout = status.Rollout;
        var now = clock.Now;
        var decision = RolloutRules.Decide(rollout, status.Counts, now);

        // There is no point in pausing to protect chips that this rollout may no longer change.
        if (decision.Next.State == RolloutState.Paused && await targets.SkipOvertakenAsync(rollout.Id) > 0)
        {
            return Pass.Worked;
        }

        var changed = decision.Next != rollout;
        if (changed && !await rollouts.UpdateAsync(rollout, decision.Next, actor: null, now))
        {
            return Pass.Waiting;
        }

        _caller ??= new TargetCaller(targets, GrainFactory);
        return await _caller.CarryOutAsync(decision) || changed ? Pass.Worked : Pass.Waiting;
    }

    public async Task Command(RolloutCommand command, string actor)
    {
        var id = this.GetPrimaryKeyLong();
        var status = await rollouts.FindAsync(id) ?? throw new NotFoundException($"there is no rollout '{id}'.");
        var next = CommandRules.Apply(status, command, actor, clock.Now);
        if (next != status.Rollout && !await rollouts.UpdateAsync(status.Rollout, next, actor, clock.Now))
        {
            throw new BusyException($"rollout {id} changed while the command was on its way. Try again.");
        }
    }
}
