using Fleet.Chips.Registers;

namespace Fleet.Chips.Presets;

/// <summary>What a preset means for one chip: settings, or the reason to leave it untouched.</summary>
public readonly record struct PresetFit(RegisterBits Settings, string? Refusal)
{
    public static PresetFit Of(params ReadOnlySpan<RegisterBits> settings)
    {
        var all = default(RegisterBits);
        foreach (var setting in settings)
        {
            all = all.Overlay(setting);
        }

        return new PresetFit(all, null);
    }

    public static PresetFit Refused(string reason) => new(default, reason);
}
