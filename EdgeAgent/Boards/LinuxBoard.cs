using System.Device.Spi;
using Fleet.Chips;
using Fleet.Chips.Buses;
using Fleet.Chips.Mspb;
using Fleet.EdgeAgent.Configuration;

namespace Fleet.EdgeAgent.Boards;

/// <summary>
/// i2c-dev, spidev and libgpiod. Nothing is closed before the process ends, since a released line may not keep its
/// level.
/// </summary>
internal sealed class LinuxBoard : IBoard
{
    private readonly Dictionary<string, MspbBus> _mspb = [];

    /// <summary>Each worker has its own handle on a GPIO chip, so that no lock is shared between buses.</summary>
    private readonly Dictionary<(string Bus, int Chip), LinuxGpioChip> _gpio = [];

    public IChipDriver Open(ChipConfig chip) =>
        chip.Part.OpenDriver(
            new ChipPorts
            {
                I2c = chip.I2c is { } i2c ? new LinuxI2cDevice(i2c) : null,
                Mspb = chip.Mspb is { } mspb
                    ? BusOf(mspb).Attach(chip.Part.Wiring.MspbBits!.Value, mspb.Capacitor)
                    : null,
                Lines = chip.Gpio?.Lines.ToDictionary(
                    line => line.Key,
                    line => new GpioLine(ChipOf(chip.Bus, chip.Gpio).Open, line.Value)
                ),
                LockActiveHigh = chip.Gpio?.LockActiveHigh ?? false,
            }
        );

    private static SpiDevice OpenSpi(MspbConfig config, int hertz) =>
        SpiDevice.Create(new SpiConnectionSettings(config.SpiBus, config.ChipSelect) { ClockFrequency = hertz });

    private MspbBus BusOf(MspbConfig config)
    {
        if (!_mspb.TryGetValue(config.Device, out var bus))
        {
            bus = new MspbBus(new SpiMspbLine(config.Device, hertz => OpenSpi(config, hertz)), config.InitLevel);
            _mspb[config.Device] = bus;
        }

        return bus;
    }

    private LinuxGpioChip ChipOf(string bus, GpioConfig config)
    {
        if (!_gpio.TryGetValue((bus, config.Chip), out var chip))
        {
            chip = new LinuxGpioChip(config);
            _gpio[(bus, config.Chip)] = chip;
        }

        return chip;
    }
}
