using System.Device.I2c;
using Fleet.Chips.Registers;
using static Fleet.Chips.Max747x.Max747xCommands;
using static Fleet.Chips.Max747x.Max747xRegisters;

namespace Fleet.Chips.Max747x;

internal sealed class Max747xDriver(I2cDevice device, RegisterMap map) : IChipDriver
{
    public ChipReading Read()
    {
        var bits = Status.Whole.Is(Request(ReadStatus)).Bits | Frequency.Whole.Is(Request(ReadFrequency)).Bits;
        if (Selection.IsIn(map.PowerOn))
        {
            bits |= Channel.Whole.Is(Request(ReadChannel)).Bits & Selection.Mask;
            if (Selection.Of(bits) > SelectC - SelectA)
            {
                throw new IOException(
                    "its channel register selects no input: this may be a part without a multiplexer"
                );
            }
        }

        return new ChipReading(map.Reading(bits));
    }

    public void Write(RegisterBits current, RegisterBits wanted)
    {
        bool Changes(Field field) => !current.Holds(wanted.Only(field.Mask));

        // The chip sleeps before the other changes and wakes after them, so that no halfway state reaches the screen.
        if (Changes(PowerDown) && PowerDown.IsSet(wanted))
        {
            device.WriteByte(Sleep);
        }

        if (Changes(Code))
        {
            device.Write([LoadFrequency, (byte)Code.Of(wanted)]);
        }

        if (Changes(Selection))
        {
            device.WriteByte((byte)(SelectA + Selection.Of(wanted)));
        }

        foreach (var (clear, bit) in Pairs)
        {
            if (Changes(bit))
            {
                device.WriteByte((byte)(clear + bit.Of(wanted)));
            }
        }

        if (Changes(PowerDown) && !PowerDown.IsSet(wanted))
        {
            device.WriteByte(WakeUp);
        }
    }

    private byte Request(byte command)
    {
        Span<byte> answer = stackalloc byte[1];
        device.WriteRead([command], answer);
        return answer[0];
    }
}
