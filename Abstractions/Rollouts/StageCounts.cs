namespace Fleet.Abstractions.Rollouts;

/// <summary>
/// How many of a rollout's chips are at each stage of each wave. Wave 0 holds the chips that cannot carry the preset.
/// </summary>
public sealed class StageCounts(IReadOnlyList<StageCount> cells)
{
    public long Total => cells.Sum(cell => cell.Chips);

    public int Waves => cells.Count == 0 ? 0 : cells.Max(cell => cell.Wave);

    private HashSet<StageCount> Filled => [.. cells.Where(cell => cell.Chips != 0)];

    public long Of(Stage stage) => cells.Where(cell => cell.Stage == stage).Sum(cell => cell.Chips);

    public long Of(Outcome outcome) => cells.Where(cell => cell.Stage.ToOutcome() == outcome).Sum(cell => cell.Chips);

    public bool Has(params IReadOnlyList<Stage> stages) =>
        cells.Any(cell => cell.Chips > 0 && stages.Contains(cell.Stage));

    public bool SaysTheSameAs(StageCounts other) => Filled.SetEquals(other.Filled);

    public StageCounts InWave(int wave) => InWaves(wave, wave);

    public StageCounts InWaves(int first, int last) =>
        new([.. cells.Where(cell => cell.Wave >= first && cell.Wave <= last)]);
}

public readonly record struct StageCount(int Wave, Stage Stage, long Chips);

/// <summary>Counts as users see them. The outcomes add up to the total.</summary>
public sealed record OutcomeCounts(
    long Total,
    long Waiting,
    long Succeeded,
    long Failed,
    long Skipped,
    long Deferred,
    long RolledBack
)
{
    public static OutcomeCounts Of(StageCounts counts) =>
        new(
            counts.Total,
            counts.Of(Outcome.Waiting),
            counts.Of(Outcome.Succeeded),
            counts.Of(Outcome.Failed),
            counts.Of(Outcome.Skipped),
            counts.Of(Outcome.Deferred),
            counts.Of(Outcome.RolledBack)
        );
}
