using System.Device.I2c;

namespace Fleet.Chips.Simulation;

/// <summary>An I²C address with a model behind it.</summary>
public sealed class VirtualI2cDevice(ChipModel model, int address) : I2cDevice
{
    public override I2cConnectionSettings ConnectionSettings => new(0, address);

    public override void Read(Span<byte> buffer) => WriteRead([], buffer);

    public override void Write(ReadOnlySpan<byte> buffer) => WriteRead(buffer, []);

    public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        if (model is not II2cModel target || !model.Answers)
        {
            throw new IOException($"no acknowledge from I2C address 0x{address:X2}");
        }

        if (!writeBuffer.IsEmpty)
        {
            target.Write(writeBuffer);
        }

        if (!readBuffer.IsEmpty)
        {
            target.Read(readBuffer);
        }

        target.Stop();
    }
}
