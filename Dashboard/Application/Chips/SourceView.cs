using Fleet.Abstractions.Chips;
using Fleet.Input;

namespace Fleet.Dashboard.Application.Chips;

/// <summary>Where a chip's desired state came from.</summary>
/// <param name="Kind">manual, rollout, assignment or agent.</param>
public sealed record SourceView(string Kind, string? Rollout, string? Assignment)
{
    public static SourceView? Of(LabelledChip chip) =>
        chip.State.Intent.Source == IntentSource.None
            ? null
            : new(
                chip.Assignment is null ? chip.State.Intent.Source.Word() : "assignment",
                chip.State.Intent.Rollout?.ToString(CultureInfo.InvariantCulture),
                chip.Assignment
            );
}
