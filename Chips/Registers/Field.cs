namespace Fleet.Chips.Registers;

/// <summary>
/// Adjacent bits, under their datasheet name. In the name of several bits, # stands for each one's number.
/// </summary>
public readonly record struct Field(string Name, int Offset, int Width, int FirstBitNumber = 0)
{
    public ulong Mask => ((1UL << Width) - 1) << Offset;

    public string NameOfBit(int position) =>
        Name.Replace("#", $"{FirstBitNumber + position - Offset}", StringComparison.Ordinal);

    public uint Of(ulong bits) => (uint)((bits & Mask) >> Offset);

    public uint Of(RegisterBits registers) => Of(registers.Bits);

    public bool IsSet(RegisterBits registers) => (registers.Bits & Mask) != 0;

    public bool IsIn(RegisterBits registers) => (registers.Mask & Mask) == Mask;

    public RegisterBits Is(uint value) => new(Mask, (ulong)value << Offset);
}
