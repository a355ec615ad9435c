using Fleet.Abstractions;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Monitoring;
using Fleet.Chips.Registers;
using Fleet.Chips.Simulation;
using Fleet.Input;

namespace Fleet.Grains.Chips;

/// <summary>What a chip does when an operator addresses it alone.</summary>
internal static class OperatorDecisions
{
    public static ChipWrite Set(
        ChipState chip,
        string part,
        RegisterBits settings,
        ulong cleared,
        long newestRollout,
        string actor,
        DateTimeOffset now
    )
    {
        if (chip.Part.Name != part)
        {
            throw new ConflictException($"{chip.Id} has just become a {chip.Part.Name}.");
        }

        var turn = new ChipTurn(chip, now) { Cause = new FleetEvent(now, EventKind.Settings) { Actor = actor } };
        var desired = chip.Intent.Desired with
        {
            Settings = chip.Part.Map.Merge(chip.Intent.Desired.Settings, settings).Only(~cleared),
        };
        var intent = new ChipIntent(
            desired,
            desired.Settings.IsEmpty ? null : chip.Intent.Preset,
            IntentSource.Manual,
            Rollout: null
        );
        return turn.Finish(
            turn.Asking(chip, intent) with
            {
                Fence = Math.Max(chip.Fence, newestRollout),
                Progress = null,
            }
        );
    }

    public static ChipWrite Release(ChipState chip, string actor, DateTimeOffset now)
    {
        if (!chip.Status.Quarantined)
        {
            throw new ConflictException($"{chip.Id} is not quarantined.");
        }

        var turn = new ChipTurn(chip, now)
        {
            Cause = new FleetEvent(now, EventKind.Settings) { Actor = actor, Message = "released from quarantine" },
        };
        return turn.Finish(turn.Asking(chip, chip.Intent));
    }

    public static (ChipWrite Write, DateTimeOffset? ReadableAt) Inject(
        ChipState chip,
        Fault fault,
        string actor,
        DateTimeOffset now
    )
    {
        var simulation = chip.IsSimulated ? new SimulatedChip(chip.Part, chip.Simulation, now) : null;
        if (simulation is null || !simulation.Inject(fault, chip.Intent.Desired))
        {
            return (new ChipWrite(chip.Id, chip, chip, now), null);
        }

        var turn = new ChipTurn(chip, now)
        {
            Simulation = simulation,
            Cause = new FleetEvent(now, EventKind.Fault) { Actor = actor, Message = fault.Word() },
        };
        return (turn.Finish(chip), simulation.DueAt ?? now);
    }

    public static ChipWrite Delete(ChipState chip, string actor, DateTimeOffset now)
    {
        if (!chip.IsSimulated && !chip.Gone)
        {
            throw new ConflictException(
                $"agent {chip.Agent} still lists {chip.Id}. "
                    + "Remove it from the agent's file and restart the agent, or delete the agent."
            );
        }

        return new ChipWrite(chip.Id, chip, After: null, now)
        {
            Moves = ProgressRules.Abandon(chip.Progress, "the chip was deleted"),
            Events =
            [
                new FleetEvent(now, EventKind.Chip)
                {
                    Chip = chip.Id,
                    Agent = chip.Agent,
                    Actor = actor,
                    Message = "deleted",
                    Before = ChipSnapshot.Of(chip),
                },
            ],
            Alarms = ConditionRules.Signals(chip.Conditions, chip with { Conditions = default }, drifted: false, now),
        };
    }
}
