using System.Device.I2c;
using Fleet.Chips.Mspb;

namespace Fleet.Chips.Buses;

/// <summary>The connections of one chip, as its part's <see cref="PartWiring"/> asks for them.</summary>
public sealed record ChipPorts
{
    public I2cDevice? I2c { get; init; }

    public MspbDevice? Mspb { get; init; }

    public IReadOnlyDictionary<Pin, GpioLine>? Lines { get; init; }

    public bool LockActiveHigh { get; init; }

    internal I2cDevice RequiredI2c => I2c ?? throw new InvalidOperationException("The chip has no I2C device.");

    internal GpioLine? Line(Pin pin) => Lines?.GetValueOrDefault(pin);
}
