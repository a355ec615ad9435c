namespace Fleet.Chips.Registers;

/// <summary>
/// Some bits of a chip's registers, laid end to end as its <see cref="RegisterMap"/> declares.
/// The mask says which bits were asked for, or which were read.
/// </summary>
public readonly record struct RegisterBits
{
    public RegisterBits(ulong mask, ulong bits)
    {
        Mask = mask;
        Bits = bits & mask;
    }

    public ulong Mask { get; }

    public ulong Bits { get; }

    public bool IsEmpty => Mask == 0;

    public bool Holds(RegisterBits wanted) => (Mask & wanted.Mask) == wanted.Mask && !Contradicts(wanted);

    public bool Contradicts(RegisterBits other) => ((Bits ^ other.Bits) & Mask & other.Mask) != 0;

    public RegisterBits Overlay(RegisterBits later) => new(Mask | later.Mask, (Bits & ~later.Mask) | later.Bits);

    public RegisterBits Only(ulong mask) => new(Mask & mask, Bits);
}
