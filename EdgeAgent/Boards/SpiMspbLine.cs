using System.Device.Spi;
using Fleet.Chips.Mspb;

namespace Fleet.EdgeAgent.Boards;

/// <summary>
/// MSPB timed by the SPI controller, since no loop in user space can sample within microseconds.
/// A 1 on MOSI pulls DATA low through a transistor, and MISO reads DATA.
/// </summary>
/// <param name="open">Opens the device at a clock rate.</param>
internal sealed class SpiMspbLine(string deviceName, Func<int, SpiDevice> open) : IMspbLine
{
    private const int FastHertz = 1_000_000;

    /// <summary>
    /// The longest initialisation fits spidev's buffer at this rate, and one bit is still short enough for a zero
    /// pulse.
    /// </summary>
    private const int SlowHertz = 160_000;
    private const int MostBytes = 4096;

    /// <summary>A Raspberry Pi is reported to leave gaps between the bytes of a shorter transfer.</summary>
    private const int LeastBytes = 96;

    /// <summary>The middle of the window, 2.3 to 4.7 µs after a prompt, in which the chip's answer is valid.</summary>
    private const double SampleMicroseconds = 3.5;

    private readonly Dictionary<int, SpiDevice> _devices = [];
    private readonly byte[] _mosi = new byte[MostBytes];
    private readonly byte[] _miso = new byte[MostBytes];

    public ulong Send(ReadOnlySpan<MspbPulse> pulses)
    {
        var microseconds = 0.0;
        foreach (var pulse in pulses)
        {
            microseconds += pulse.IdleMicroseconds + pulse.Microseconds + 1;
        }

        var hertz = microseconds < (MostBytes - 1) * 8 * (1e6 / FastHertz) ? FastHertz : SlowHertz;
        var bitMicroseconds = 1e6 / hertz;
        Span<int> sampleBits = stackalloc int[64];
        var bit = 0;
        var prompts = 0;
        Array.Clear(_mosi);
        foreach (var pulse in pulses)
        {
            bit += Math.Max(1, (int)Math.Round(pulse.IdleMicroseconds / bitMicroseconds));
            for (var end = bit + Math.Max(1, (int)Math.Round(pulse.Microseconds / bitMicroseconds)); bit < end; bit++)
            {
                _mosi[bit / 8] |= (byte)(0x80 >> (bit % 8));
            }

            if (pulse.IsPrompt)
            {
                sampleBits[prompts++] = bit + (int)(SampleMicroseconds / bitMicroseconds);
            }
        }

        // At least one idle byte ends the transfer, so that MOSI rests with the bus released.
        var length = Math.Max(LeastBytes, (bit / 8) + 2);
        Transfer(hertz, length);
        CheckEcho(length);
        var samples = 0UL;
        for (var prompt = 0; prompt < prompts; prompt++)
        {
            samples |= (ulong)((_miso[sampleBits[prompt] / 8] >> (7 - (sampleBits[prompt] % 8))) & 1) << prompt;
        }

        return samples;
    }

    private void Transfer(int hertz, int length)
    {
        var device = _devices.TryGetValue(hertz, out var opened) ? opened : _devices[hertz] = open(hertz);
        try
        {
            device.TransferFullDuplex(_mosi.AsSpan(0, length), _miso.AsSpan(0, length));
        }
        catch (IOException error)
        {
            // A device whose first transfer failed keeps its descriptor, and would go on without its mode and clock
            // set.
            _devices.Remove(hertz);
            device.Dispose();
            throw DeviceErrors.Explain(error, deviceName, "Enable the SPI bus, with spidev on that chip select");
        }
    }

    /// <summary>A line stuck low would otherwise read as a chip whose register is zero.</summary>
    private void CheckEcho(int length)
    {
        if ((_miso[length - 1] & 1) == 0)
        {
            throw new IOException(
                $"DATA on {deviceName} stays low when released. Check its pull-up, the level shifter and MISO"
            );
        }

        if (!_miso.AsSpan(0, length).ContainsAnyExcept(byte.MaxValue))
        {
            throw new IOException(
                $"DATA on {deviceName} does not follow MOSI. Check the transistor, the level shifter and MISO"
            );
        }
    }
}
