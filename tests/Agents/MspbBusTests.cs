using System.Device.Spi;
using Fleet.Chips;
using Fleet.Chips.Mspb;
using Fleet.Chips.Simulation;
using Fleet.EdgeAgent.Boards;

namespace Fleet.Tests.Agents;

/// <summary>
/// The bus and its SPI encoding against models, through a decoder that checks the datasheet's timing.
/// </summary>
public class MspbBusTests
{
    private readonly VirtualMspbLine _data = new();
    private readonly List<ChipModel> _models = [];
    private byte? _misoStuckAt;
    private int _failuresLeft;
    private int _opened;

    [Theory]
    [InlineData(MspbInitLevel.Idle)]
    [InlineData(MspbInitLevel.Low)]
    public void Sixteen_chips_share_one_pin_in_whatever_order_they_are_first_read(MspbInitLevel level)
    {
        var devices = Attach(level, [.. MspbCapacitor.All.Reverse()]);
        Assert.All(devices, device => Assert.Equal(0x60u, device.Read()));
        Assert.All(devices, (device, i) => device.Write((uint)(2 * i)));
        Assert.Equal(Enumerable.Range(0, 16).Select(i => (uint)(2 * i)), devices.Select(device => device.Read()));
    }

    [Fact]
    public void A_write_to_address_0_spares_a_neighbour_that_has_just_been_power_cycled()
    {
        var devices = Attach(MspbInitLevel.Idle, MspbCapacitor.All[^1], MspbCapacitor.All[3]);
        devices[0].Write(0x70);
        _models[1].PowerCycle();
        Assert.Equal(0x70u, devices[0].Read());
        _models[1].PowerCycle();
        devices[0].Write(0x04);
        Assert.Equal([0x04u, 0x60u], devices.Select(device => device.Read()));
    }

    [Fact]
    public void Two_chips_that_are_power_cycled_together_get_their_own_addresses_back()
    {
        var devices = Attach(MspbInitLevel.Idle, MspbCapacitor.All[10], MspbCapacitor.All[5]);
        foreach (var device in devices)
        {
            device.Read();
        }

        foreach (var model in _models)
        {
            model.PowerCycle();
        }

        devices[0].Read();
        devices[0].Write(0x04);
        Assert.Equal([0x04u, 0x60u], devices.Select(device => device.Read()));
    }

    [Fact]
    public void A_lone_chip_is_found_at_an_address_from_an_earlier_configuration()
    {
        Attach(MspbInitLevel.Idle, MspbCapacitor.All[7])[0].Read();
        var lone = new MspbBus(Line()).Attach(8, capacitor: null);
        lone.Write(0x24);
        Assert.Equal(0x24u, lone.Read());
    }

    [Fact]
    public void All_ones_are_never_written() =>
        Assert.Throws<ArgumentOutOfRangeException>(() =>
            Attach(MspbInitLevel.Idle, MspbCapacitor.All[0])[0].Write(0xFF)
        );

    [Theory]
    [InlineData(0x00, "stays low")]
    [InlineData(0xFF, "does not follow MOSI")]
    public void A_dead_line_is_not_taken_for_a_register(byte level, string cause)
    {
        _misoStuckAt = level;
        Assert.Contains(
            cause,
            Assert.Throws<IOException>(() => Attach(MspbInitLevel.Idle, MspbCapacitor.All[0])[0].Read()).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void The_SPI_device_is_made_anew_after_a_failed_transfer()
    {
        Attach(MspbInitLevel.Idle, MspbCapacitor.All[0]);
        var lone = new MspbBus(Line()).Attach(8, capacitor: null);
        _failuresLeft = 1;
        Assert.Contains(
            "no permission to open spi",
            Assert.Throws<IOException>(() => lone.Read()).Message,
            StringComparison.Ordinal
        );
        Assert.Equal((0x60u, 2), (lone.Read(), _opened));
    }

    private SpiMspbLine Line() => new("spi", hertz =>
        {
            _opened++;
            return new Wire(this, hertz);
        });

    private List<MspbDevice> Attach(MspbInitLevel level, params MspbCapacitor[] capacitors)
    {
        var bus = new MspbBus(Line(), level);
        foreach (var capacitor in capacitors)
        {
            _models.Add(Parts.Find("max7428").CreateModel(TimeProvider.System));
            ((IMspbModel)_models[^1]).Capacitor = capacitor;
            _data.Connect(_models[^1]);
        }

        return [.. capacitors.Select(capacitor => bus.Attach(8, capacitor))];
    }

    private sealed class Wire(MspbBusTests test, int hertz) : SpiDevice
    {
        public override SpiConnectionSettings ConnectionSettings => new(0, 0) { ClockFrequency = hertz };

        public override void Read(Span<byte> buffer) => throw new NotSupportedException();

        public override void Write(ReadOnlySpan<byte> buffer) => throw new NotSupportedException();

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            if (test._failuresLeft-- > 0)
            {
                throw new IOException("Error 13 (Permission denied). Can not open SPI device file.");
            }

            Assert.InRange(writeBuffer.Length, 96, 4096);
            var mosi = string.Concat(writeBuffer.ToArray().Select(value => $"{value:B8}"));
            var bit = 1e6f / hertz;
            var idleSince = 0;
            var miso = mosi.Select(level => level == '0').ToArray();
            for (int start; (start = mosi.IndexOf('1', idleSince)) >= 0; )
            {
                var end = mosi.IndexOf('0', start);
                if (test._data.Deliver(new MspbPulse((start - idleSince) * bit, (end - start) * bit)))
                {
                    // The chip's answer is valid only from 2.3 to 4.7 µs, and the host must stay off the line for 13.
                    foreach (
                        var after in Enumerable
                            .Range(0, 5)
                            .Where(after => (after + 0.5) * bit is >= 2.3 and <= 4.7)
                            .ToList()
                    )
                    {
                        miso[end + after] = false;
                    }

                    Assert.True((mosi.IndexOf('1', end) - end) * bit >= 13);
                }

                idleSince = end;
            }

            for (var i = 0; i < readBuffer.Length; i++)
            {
                readBuffer[i] = test._misoStuckAt
                    ?? (byte)miso.Skip(8 * i).Take(8).Aggregate(0, (value, high) => (value << 1) | (high ? 1 : 0));
            }
        }
    }
}
