namespace Fleet.Chips.Registers;

/// <summary>One register, or one pin of a pin-strapped part.</summary>
/// <param name="Offset">
/// Where its lowest bit lies in <see cref="RegisterBits"/>. Stored fleets and agents depend on it.
/// </param>
public sealed record Register(string Name, int Offset, int Width, uint PowerOn)
{
    public Field Whole => new(Name, Offset, Width);

    public Field Bit(int position, string datasheetName) => Bits(position, 1, datasheetName);

    public Field Bits(int lowest, int width, string datasheetName)
    {
        if (lowest + width > Width)
        {
            throw new ArgumentOutOfRangeException(nameof(lowest), $"{datasheetName} does not fit in {Name}.");
        }

        return new Field(datasheetName, Offset + lowest, width);
    }
}
