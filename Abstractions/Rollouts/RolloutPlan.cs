using System.Runtime.InteropServices;
using Fleet.Chips;
using Fleet.Chips.Presets;
using Fleet.Chips.Registers;

namespace Fleet.Abstractions.Rollouts;

/// <summary>Chips of one part that a plan treats alike.</summary>
/// <param name="Skipped">Why they cannot carry the preset, or null where they can.</param>
/// <param name="RuleValues">The values of the labels that the part's rule looks at, a line for each.</param>
public readonly record struct PlanGroup(
    Part Part,
    RegisterBits Before,
    RegisterBits After,
    string? Skipped,
    string? RuleValues = null
)
{
    public Dictionary<string, string> Labels =>
        Part.RuleLabels.Zip(RuleValues?.Split('\n') ?? []).Where(label => label.Second.Length > 0).ToDictionary();

    internal static PlanGroup Of(Candidate chip, RegisterBits settings, string? skipped)
    {
        var before = chip.Current.Only(chip.Part.Map.Writable);
        var ruleValues =
            chip.Labels.Count == 0
                ? null
                : string.Join('\n', chip.Part.RuleLabels.Select(key => chip.Labels.GetValueOrDefault(key)?.Trim()));
        return skipped is null
            ? new(chip.Part, before, before.Overlay(settings), null, ruleValues)
            : new(chip.Part, default, default, skipped);
    }
}

/// <summary>
/// Who gets what, and in which wave. A dry run and a push make it the same way, so the one shows the other.
/// </summary>
/// <param name="Targets">By chip id.</param>
public sealed record RolloutPlan(
    IReadOnlyList<RolloutTarget> Targets,
    IReadOnlyList<int> Waves,
    IReadOnlyList<(PlanGroup Group, int Chips, string Example)> Groups
)
{
    public int Carriers => Waves.Sum();

    /// <summary>How many of the chips to be written are in each state but the good one.</summary>
    public IReadOnlyDictionary<Fitness, int> Unwell { get; init; } = new Dictionary<Fitness, int>();

    public static RolloutPlan Make(Preset preset, Pacing pacing, IReadOnlyList<Candidate> candidates)
    {
        var targets = new RolloutTarget[candidates.Count];
        var groups = new Dictionary<PlanGroup, (int Chips, string Example)>();
        var plainFits = Parts.All.ToDictionary(
            part => part,
            part => preset.For(part, new Dictionary<string, string>())
        );
        var carriers = new List<int>();
        for (var i = 0; i < targets.Length; i++)
        {
            var chip = candidates[i];
            var fit = chip.Labels.Count > 0 ? preset.For(chip.Part, chip.Labels) : plainFits[chip.Part];
            var skipped = WhySkipped(chip, fit);
            var stage = skipped is null ? Stage.Queued : Stage.Skipped;
            targets[i] = new RolloutTarget(chip.Id, chip.Part, Wave: 0, stage, fit.Settings, skipped);
            ref var group = ref CollectionsMarshal.GetValueRefOrAddDefault(
                groups,
                PlanGroup.Of(chip, fit.Settings, skipped),
                out _
            );
            group.Chips++;
            group.Example ??= chip.Id;
            if (skipped is null)
            {
                carriers.Add(i);
            }
        }

        var waves = pacing.WaveSizes(carriers.Count);
        PlaceInWaves(targets, waves, candidates, carriers);
        var ordered = groups
            .OrderBy(group => group.Key.Skipped is not null)
            .ThenBy(group => group.Key.Part.Name, StringComparer.Ordinal)
            .ThenByDescending(group => group.Value.Chips)
            .Select(group => (group.Key, group.Value.Chips, group.Value.Example));
        var unwell = carriers.Select(i => candidates[i].Fitness).Where(fitness => fitness != Fitness.Well);
        return new RolloutPlan(targets, waves, [.. ordered])
        {
            Unwell = unwell.CountBy(fitness => fitness).ToDictionary(),
        };
    }

    private static string? WhySkipped(Candidate chip, PresetFit fit) =>
        chip.Gone
            ? "its agent no longer lists it"
            : chip.Excluded ?? fit.Refusal ?? chip.Part.Map.Unsettable(fit.Settings, chip.Unwired);

    private static void PlaceInWaves(
        RolloutTarget[] targets,
        List<int> waves,
        IReadOnlyList<Candidate> candidates,
        List<int> carriers
    )
    {
        foreach (var i in carriers)
        {
            targets[i] = targets[i] with { Wave = waves.Count };
        }

        if (waves.Count > 1)
        {
            var early = waves.SkipLast(1).SelectMany((size, wave) => Enumerable.Repeat(wave + 1, size));
            foreach (var (wave, i) in early.Zip(WaveOrder.CanariesFirst(candidates, carriers)))
            {
                targets[i] = targets[i] with { Wave = wave };
            }
        }
    }
}
