using Fleet.Abstractions;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Rollouts;
using Fleet.Chips;
using Fleet.Chips.Keeping;
using Fleet.Chips.Presets;
using Fleet.Chips.Simulation;
using Fleet.Grains.Chips;
using Fleet.Grains.Rollouts;

namespace Fleet.Tests.Rollouts;

/// <summary>
/// The decision functions of a rollout and its chips, joined by a network that loses, repeats and reorders every
/// message. Only the "stored" fields carry over between steps, so each step is also a restart.
/// </summary>
internal sealed class RolloutWorld
{
    private const string Agent = "a";

    private readonly Random _random;
    private readonly Dictionary<string, ChipState> _storedChips = [];
    private readonly Dictionary<string, RevertTarget> _storedRows;
    private readonly Dictionary<(int Wave, Stage Stage), long> _storedCounts = [];
    private readonly Dictionary<string, (byte[]? Model, DesiredState Held)> _hardware = [];
    private readonly List<Action> _inFlight = [];
    private DateTimeOffset _now = DateTimeOffset.UnixEpoch.AddYears(50);

    public RolloutWorld(int seed, int chips, Pacing pacing)
    {
        _random = new Random(seed);
        for (var i = 0; i < chips; i++)
        {
            var chip = _storedChips[$"c{i:D2}"] = NewChip.Announced(
                $"c{i:D2}",
                Parts.All[_random.Next(Parts.All.Count)],
                Agent
            );
            _hardware[chip.Id] = (null, default);
            Store(AgentDecisions.Report(chip, Visit(chip.Id), Occasion));
        }

        Rollout = new Rollout(Preset.FindBuiltIn("480i-cvbs")!, "", pacing, "me", _now) { Id = 1 };
        var plan = RolloutPlan.Make(
            Rollout.Preset,
            pacing,
            [
                .. _storedChips.Values.Select(chip => new Candidate(
                    chip.Id,
                    chip.Part,
                    Agent,
                    false,
                    0,
                    default,
                    new Dictionary<string, string>()
                )),
            ]
        );
        _storedRows = plan.Targets.ToDictionary(
            target => target.Chip,
            target => new RevertTarget(target, default, default)
        );
        foreach (var target in plan.Targets)
        {
            Count(target.Wave, target.Stage, 1);
        }
    }

    public Rollout Rollout { get; private set; }

    public StageCounts Counts =>
        new([.. _storedCounts.Select(cell => new StageCount(cell.Key.Wave, cell.Key.Stage, cell.Value))]);

    public IEnumerable<RolloutTarget> Rows => _storedRows.Values.Select(row => row.Target);

    private Occasion Occasion => new(_now, seenSince: default, new Mandate(Rollout));

    /// <param name="operatorsAct">False leaves only the system's own work and the network's faults.</param>
    public void Step(bool operatorsAct)
    {
        var id = _hardware.Keys.ElementAt(_random.Next(_hardware.Count));
        var chip = _storedChips.GetValueOrDefault(id);
        switch (_random.Next(operatorsAct ? 100 : 92))
        {
            case < 20:
                Pass();
                break;
            case < 70 when _inFlight.Count > 0:
                var index = _random.Next(_inFlight.Count);
                var message = _inFlight[index];
                var fate = _random.Next(10);
                _inFlight.RemoveRange(index, fate == 0 ? 0 : 1);
                (fate < 8 ? message : null)?.Invoke();
                break;
            case < 80 when chip is not null:
                SendReport(id);
                break;
            case < 92:
                _now += TimeSpan.FromMilliseconds(_random.Next(3000));
                foreach (var due in _storedChips.Values.Where(due => due.WakeAt <= _now).ToList())
                {
                    Store(new ChipTurn(due, Occasion).Finish(due));
                }
                break;
            case < 95 when chip is not null:
                SendReport(id, (Fault)_random.Next(6));
                break;
            case 95 when chip is not null:
                Store(AgentDecisions.LoseContact(chip, gone: _random.Next(3) == 0, TimeSpan.Zero, Occasion));
                break;
            case 96 when chip is not null:
                Store(
                    chip.Gone
                        ? OperatorDecisions.Delete(chip, "me", _now)
                        : OperatorDecisions.Set(
                            chip,
                            chip.Part.Name,
                            chip.Part.Map.PowerOn.Only(chip.Part.Map.Writable),
                            0,
                            1,
                            "me",
                            Occasion
                        )
                );
                break;
            case 97:
                Command((RolloutCommand)Math.Max(0, _random.Next(-2, 5)));
                Command(RolloutCommand.Resume);
                break;
        }
    }

    private void Command(RolloutCommand command)
    {
        try
        {
            Become(CommandRules.Apply(new RolloutStatus(Rollout, Counts), new Steering(command, "me"), _now));
        }
        catch (ConflictException)
        {
            // Not every command suits every state.
        }
    }

    private void Pass()
    {
        var decision = Rollout.Active
            ? RolloutRules.Decide(Rollout, Counts, new Outlook(_now, SeenSince: default, HeardFromAll: true))
            : new RolloutDecision(Rollout);
        Become(decision.Next);
        var order = Rollout.Order;
        foreach (var row in Rows.Where(row => row.Wave <= Rollout.Wave && _inFlight.Count < 30))
        {
            ChipState? Chip() => _storedChips.GetValueOrDefault(row.Chip);
            _inFlight.AddRange(
                (decision.Action, row.Stage) switch
                {
                    (RolloutAction.Send, Stage.Queued) =>
                    [
                        () =>
                            Store(
                                RolloutDecisions.Apply(
                                    row.Chip,
                                    Chip(),
                                    order,
                                    row.Wave,
                                    row.Part.Name,
                                    row.Settings,
                                    Occasion
                                )
                            ),
                    ],
                    (RolloutAction.EndSoak, Stage.Soaking) =>
                    [
                        () => Store(Chip() is { } chip ? RolloutDecisions.EndSoak(chip, 1, Occasion) : null),
                    ],
                    (RolloutAction.Revert, _) when StageExtensions.Revertible.Contains(row.Stage) =>
                    [
                        () => Store(RollbackDecisions.Revert(Chip(), order, _storedRows[row.Chip], Occasion)),
                    ],
                    _ => Array.Empty<Action>(),
                }
            );
        }
    }

    private void Become(Rollout next)
    {
        Rollout = next;
        foreach (
            var row in Rows.Where(row =>
                    row.Stage == Stage.Queued && next.State is RolloutState.Cancelled or RolloutState.RollingBack
                )
                .ToList()
        )
        {
            Move(row.Chip, new StageMove(1, row.Wave, Stage.Queued, Stage.Skipped, "not sent"));
        }
    }

    private void Store(ChipWrite? write)
    {
        if (
            write is null
            || write.Moves.Any(move => move.Undo is not null && _storedRows[write.Id].Target.Stage != move.From)
        )
        {
            return;
        }

        foreach (var move in write.Moves.Where(move => _storedRows[write.Id].Target.Stage == move.From).ToList())
        {
            Move(write.Id, move);
        }

        if (write.After is not { } chip)
        {
            _storedChips.Remove(write.Id);
            return;
        }

        _storedChips[chip.Id] = chip;
        Assert.True(
            write.Moves is not [.., { To: Stage.Succeeded }]
                || chip.Status.Registers.Holds(_storedRows[chip.Id].Target.Settings),
            "A success lacks its settings."
        );
        if (DeliveryRules.AwaitsAgent(chip))
        {
            _inFlight.Add(() =>
            {
                if (chip.Enforced.Generation > _hardware[chip.Id].Held.Generation)
                {
                    _hardware[chip.Id] = (_hardware[chip.Id].Model, chip.Enforced);
                }

                SendReport(chip.Id);
            });
        }
    }

    private void Move(string chip, StageMove move)
    {
        var row = _storedRows[chip];
        _storedRows[chip] = new RevertTarget(
            row.Target with
            {
                Stage = move.To,
                Reason = move.Reason,
            },
            move.Undo ?? row.Undo,
            move.Before
        );
        Count(move.Wave, move.From, -1);
        Count(move.Wave, move.To, +1);
    }

    private void SendReport(string id, Fault? fault = null)
    {
        if (_storedChips.ContainsKey(id) && _inFlight.Count < 30)
        {
            var report = Visit(id, fault);
            _inFlight.Add(() =>
                Store(
                    _storedChips.GetValueOrDefault(id) is { Gone: false } chip
                        ? AgentDecisions.Report(chip, report, Occasion)
                        : null
                )
            );
        }
    }

    private ChipReport Visit(string id, Fault? fault = null)
    {
        var chip = new SimulatedChip(_storedChips[id].Part, _hardware[id].Model, _now);
        var held = _hardware[id].Held;
        _ = fault is { } kind && chip.Inject(kind, held);
        var seen = chip.Reconcile(held);
        _hardware[id] = (chip.Save(), held);
        return new ChipReport(id, _now, seen);
    }

    private void Count(int wave, Stage stage, int change) =>
        _storedCounts[(wave, stage)] = _storedCounts.GetValueOrDefault((wave, stage)) + change;
}
