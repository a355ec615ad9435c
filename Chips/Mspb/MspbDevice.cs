namespace Fleet.Chips.Mspb;

/// <summary>One chip's control register on an <see cref="MspbBus"/>.</summary>
public sealed class MspbDevice
{
    private readonly MspbBus _bus;

    internal MspbDevice(MspbBus bus, int bits, MspbCapacitor? capacitor)
    {
        _bus = bus;
        Bits = bits;
        Capacitor = capacitor;
        Address = capacitor?.Address ?? 0;
    }

    internal int Bits { get; }

    internal MspbCapacitor? Capacitor { get; }

    internal int Address { get; set; }

    internal uint? LastRead { get; set; }

    internal uint AllOnes => (1u << Bits) - 1;

    public uint Read() => _bus.Read(this);

    public void Write(uint value) => _bus.Write(this, value);
}
