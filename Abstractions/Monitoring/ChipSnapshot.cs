using Fleet.Abstractions.Chips;
using Fleet.Chips.Registers;

namespace Fleet.Abstractions.Monitoring;

/// <summary>A chip before or after an event.</summary>
public sealed record ChipSnapshot(ChipClass Class, RegisterBits Desired, RegisterBits Registers)
{
    public static ChipSnapshot Of(ChipState chip) =>
        new(ChipClass.Of(chip), chip.Intent.Desired.Settings, chip.Status.Registers);
}
