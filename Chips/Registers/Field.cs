namespace Fleet.Chips.Registers;

/// <summary>Adjacent bits, under their datasheet name.</summary>
public readonly record struct Field(string Name, int Offset, int Width)
{
    public ulong Mask => ((1UL << Width) - 1) << Offset;

    public uint Of(ulong bits) => (uint)((bits & Mask) >> Offset);

    public uint Of(RegisterBits registers) => Of(registers.Bits);

    public bool IsSet(RegisterBits registers) => (registers.Bits & Mask) != 0;

    public bool IsIn(RegisterBits registers) => (registers.Mask & Mask) == Mask;

    public RegisterBits Is(uint value) => new(Mask, (ulong)value << Offset);
}
