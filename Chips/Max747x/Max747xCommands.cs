using Fleet.Chips.Registers;
using static Fleet.Chips.Max747x.Max747xRegisters;

namespace Fleet.Chips.Max747x;

/// <summary>Table 3 of the datasheet. These are commands, not register addresses.</summary>
internal static class Max747xCommands
{
    public const byte Sleep = 0x00;
    public const byte WakeUp = 0x01;
    public const byte ResetStatus = 0x10;
    public const byte ReadStatus = 0x11;
    public const byte LoadFrequency = 0x12;
    public const byte ReadFrequency = 0x13;
    public const byte SelectA = 0x14;
    public const byte SelectC = 0x16;
    public const byte ReadChannel = 0x17;

    /// <summary>Commands 0x02 to 0x0F come in pairs: the even one clears a status bit, and the next sets it.</summary>
    public static readonly (byte Clear, Field Bit)[] Pairs =
    [
        (0x02, ClampHigh[0]),
        (0x04, ClampHigh[1]),
        (0x06, ClampHigh[2]),
        (0x08, Composite),
        (0x0A, ExternalSync),
        (0x0C, NegativeSync),
        (0x0E, Bypass),
    ];
}
