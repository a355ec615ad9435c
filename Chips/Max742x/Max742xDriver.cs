using Fleet.Chips.Mspb;
using Fleet.Chips.Registers;

namespace Fleet.Chips.Max742x;

internal sealed class Max742xDriver(MspbDevice device, RegisterMap map) : IChipDriver
{
    public ChipReading Read() => new(map.Reading(device.Read()));

    public void Write(RegisterBits current, RegisterBits wanted)
    {
        if (!current.Holds(wanted))
        {
            // The unused bits go out as zero, so no setting can make the word of all ones that resets the chip.
            device.Write((uint)current.Overlay(wanted).Only(map.Writable).Bits);
        }
    }
}
