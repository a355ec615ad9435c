using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Runtime.InteropServices;
using Fleet.Chips.Buses;
using Fleet.EdgeAgent.Configuration;

namespace Fleet.EdgeAgent.Boards;

/// <summary>
/// Opens a GPIO chip with the driver that fits the installed libgpiod. The library's own choice goes by board model,
/// and may be sysfs.
/// </summary>
internal sealed class LinuxGpioChip(GpioConfig config)
{
    private GpioPort? _port;

    public GpioPort Open() => _port ??= Create();

    private GpioPort Create()
    {
        // The file names run one ahead of the versions.
        var hasVersion1 = NativeLibrary.TryLoad("libgpiod.so.2", out _);
        var hasVersion2 = NativeLibrary.TryLoad("libgpiod.so.3", out _);
        if (!hasVersion1 && !hasVersion2)
        {
            throw new IOException("libgpiod is not installed. Install libgpiod2 (Debian 12) or libgpiod3 (Debian 13)");
        }

        try
        {
            return hasVersion2 && (!hasVersion1 || File.Exists(config.Device))
                ? new GpioPort(new GpioController(new LibGpiodV2Driver(config.Chip)), WriteSetsDirection: true)
                : new GpioPort(new GpioController(new LibGpiodDriver(config.Chip)));
        }
        catch (Exception error) when (error is IOException or PlatformNotSupportedException or ArgumentException)
        {
            throw DeviceErrors.Explain(error, config.Device, "List the GPIO chips with gpiodetect");
        }
    }
}
