using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Monitoring;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips.Registers;
using Fleet.Chips.Simulation;

namespace Fleet.Grains.Chips;

/// <summary>
/// The part that all decisions about a chip share. Given a draft, it reads the chip if that is simulated, moves its
/// rollout on, and works out the events, the alarms and the next wake-up. It does no I/O and reads no clock.
/// </summary>
internal sealed record ChipTurn(ChipState? Before, DateTimeOffset Now)
{
    /// <summary>How long a connected agent may leave a desired state unanswered before it is sent again.</summary>
    public static readonly TimeSpan Redelivery = TimeSpan.FromSeconds(5);

    /// <summary>What caused the turn, for the history. Without it, only a change of status is recorded.</summary>
    public FleetEvent? Cause { get; init; }

    /// <summary>An agent's reading.</summary>
    public ChipReport? Report { get; init; }

    /// <summary>The model, where the caller has already unpacked and disturbed it.</summary>
    public SimulatedChip? Simulation { get; init; }

    /// <summary>
    /// The stage at which the draft's rollout has the chip, where the chip is taking that rollout up.
    /// </summary>
    public Stage? EntersFrom { get; init; }

    public static DateTimeOffset TimeOf(long generation) =>
        DateTimeOffset.UnixEpoch.AddTicks(generation * TimeSpan.TicksPerMicrosecond);

    /// <summary>
    /// A draft with a new desired state. Generations follow the clock, so that those of a restored silo outrank what
    /// its agents hold.
    /// </summary>
    public ChipState Asking(ChipState chip, ChipIntent intent, RegisterBits restore = default)
    {
        var earlier = chip.Intent.Desired;
        var desired = intent.Desired with
        {
            Generation = Math.Max(
                earlier.Generation + 1,
                (Now - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond
            ),
            Restore = (chip.Status.Confirmed ? default : earlier.Restore).Overlay(restore),
        };
        return chip with { Intent = intent with { Desired = desired }, Status = StatusRules.Pending(chip.Status) };
    }

    public ChipWrite Finish(ChipState draft)
    {
        var observation = Report?.Observation;
        DateTimeOffset? dueAt = null;
        if (draft.IsSimulated)
        {
            var simulation = Simulation ?? new SimulatedChip(draft.Part, draft.Simulation, Now);
            observation = simulation.Reconcile(draft.Intent.Desired);
            var saved = simulation.Save();
            if (!saved.AsSpan().SequenceEqual(draft.Simulation))
            {
                draft = draft with { Simulation = saved };
            }

            dueAt = simulation.DueAt;
        }

        var status = observation is null
            ? draft.Status
            : StatusRules.Observe(draft.Status, draft.Intent.Desired, observation);
        var (expectsSignal, conditions) = ConditionRules.Of(draft, status);
        var progress = ProgressRules.Advance(draft, status, observation, Now);
        if (status is { Sync: SyncState.Pending, Connection: not Connection.Offline })
        {
            dueAt = Now + Redelivery;
        }

        var wakeAt = ProgressRules.DueAt(progress, Now) is { } deadline && !(dueAt < deadline) ? deadline : dueAt;
        var after = draft with
        {
            Status = status,
            ExpectsSignal = expectsSignal,
            Conditions = conditions,
            Progress = progress,
            WakeAt = wakeAt,
        };
        after = after == Before ? Before : after with { Version = (Before?.Version ?? 0) + 1, UpdatedAt = Now };
        var at = Report?.At < Now ? Report.At : Now;
        var drift = observation?.Drift ?? default;
        return new ChipWrite(draft.Id, Before, after, Now)
        {
            Moves = ProgressRules.Moves(Before, progress, EntersFrom),
            Events = Events(after, drift, at),
            Alarms = ConditionRules.Signals(Before?.Conditions ?? default, after, drifted: !drift.IsEmpty, at),
        };
    }

    private FleetEvent[] Events(ChipState after, RegisterBits drift, DateTimeOffset at)
    {
        var was = Before is null ? null : ChipSnapshot.Of(Before);
        var now = ChipSnapshot.Of(after);
        var cause = Cause
            ?? (was == now ? null : new FleetEvent(at, EventKind.Status) { Message = after.Status.Error });
        FleetEvent[] events = cause is null
            ? []
            : [cause with { Chip = after.Id, Agent = after.Agent, Before = was, After = now }];
        if (drift.IsEmpty)
        {
            return events;
        }

        var found = after.Part.Map.Differences(drift, after.Intent.Desired.Settings);
        var message = $"{(after.Status.Sync == SyncState.InSync ? "repaired" : "not repaired")}: {found}";
        return
        [
            .. events,
            new FleetEvent(at, EventKind.Drift)
            {
                Chip = after.Id,
                Agent = after.Agent,
                Message = message,
                Before = now with { Registers = drift },
                After = now,
            },
        ];
    }
}
