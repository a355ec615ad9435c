using Fleet.Abstractions.Chips;
using Fleet.Input;

namespace Fleet.Dashboard.Application.Chips;

/// <summary>Where a chip's desired state came from.</summary>
/// <param name="Kind">manual, rollout, assignment or agent.</param>
public sealed record SourceView(string Kind, string? Rollout, string? Assignment)
{
    public static SourceView? Of(LabelledChip chip)
    {
        var intent = chip.State.Intent;
        if (intent.Source == IntentSource.None)
        {
            return null;
        }

        var kind = chip.Assignment is null ? intent.Source.Word() : "assignment";
        return new SourceView(kind, intent.Rollout?.ToString(CultureInfo.InvariantCulture), chip.Assignment);
    }
}
