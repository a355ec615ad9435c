using Fleet.Chips;
using Fleet.Chips.Mspb;
using Fleet.Chips.Simulation;

namespace Fleet.Tests.Chips;

/// <summary>Talks to the models in the datasheet's own notation, without Fleet's encoder.</summary>
public class MspbModelTests
{
    private readonly VirtualMspbLine _line = new();

    [Theory]
    [InlineData("max7428", 8, 0x60)]
    [InlineData("max7430", 16, 0x6060)]
    [InlineData("max7432", 24, 0x606060)]
    public void The_power_on_word_is_read_from_address_0(string part, int bits, ulong word)
    {
        Connect(part);
        Assert.Equal(word, Read("0000", bits));
    }

    [Fact]
    public void A_write_takes_the_last_bits_sent_LSB_first_and_a_read_repeats_the_word()
    {
        Connect("max7428");
        Send("T010 0000 T111 T001 101 00001111 T111");
        Assert.Equal(0xF0F0UL, Read("0000", 16));
    }

    [Theory]
    [InlineData("T010 0000 T111 T001 0000111 T111")]
    [InlineData("T010 1000 T111 T001 00001111 T111")]
    [InlineData("T001 00001111 T111")]
    public void A_short_misaddressed_or_unaddressed_write_changes_nothing(string pulses)
    {
        Connect("max7428");
        Send(pulses);
        Assert.Equal(0x60UL, Read("0000", 8));
    }

    [Theory]
    [InlineData(1, MspbSymbol.Zero)]
    [InlineData(8, MspbSymbol.Zero)]
    [InlineData(9, MspbSymbol.None)]
    [InlineData(23, MspbSymbol.None)]
    [InlineData(24, MspbSymbol.One)]
    [InlineData(36, MspbSymbol.One)]
    [InlineData(79, MspbSymbol.None)]
    [InlineData(80, MspbSymbol.Transaction)]
    [InlineData(120, MspbSymbol.Transaction)]
    [InlineData(121, MspbSymbol.None)]
    public void Pulse_widths_follow_the_timing_table(float microseconds, MspbSymbol symbol) =>
        Assert.Equal(symbol, new MspbPulse(5, microseconds).Symbol);

    [Fact]
    public void Initialisation_goes_by_capacitor_and_a_broadcast_gives_each_part_its_last_bits()
    {
        Connect("max7430", nanofarads: 100);
        Connect("max7428", nanofarads: 10);
        Initialise(17_100, "1000");
        Initialise(1710, "0100");
        Send("T000 01000000 00100000 T111");
        Assert.Equal(0x0402UL, Read("1000", 16));
        Assert.Equal(0x04UL, Read("0100", 8));
        Assert.Equal(0xFFUL, Read("0000", 8));
    }

    [Fact]
    public void All_ones_reset_the_register_and_free_the_address()
    {
        Connect("max7428", nanofarads: 10);
        Initialise(1710, "1000");
        Initialise(1710, "0100");
        Send("T010 1000 T111 T001 00000000 T111");
        Assert.Equal(0x00UL, Read("1000", 8));
        Send("T010 1000 T111 T001 11111111 T111");
        Assert.Equal(0xFFUL, Read("1000", 8));
        Assert.Equal(0x60UL, Read("0000", 8));
    }

    [Theory]
    [InlineData("max7428", "syncIo=in", 0xE0)]
    [InlineData("max7428", "input1=b", 0x20)]
    [InlineData("max7428", "filter1=bypass", 0x40)]
    [InlineData("max7430", "clamp2=high boost1=1", 0x7064)]
    [InlineData("max7432", "boost3=2 output2=off", 0x686260)]
    public void Settings_give_the_bits_of_tables_1_3_and_5(string part, string settings, uint control)
    {
        using var bench = new Bench(part);
        bench.Set(settings);
        Assert.Equal(control, bench.Registers["control"]);
    }

    private static IEnumerable<MspbPulse> Pulses(string notation) =>
        notation
            .Where(symbol => symbol != ' ')
            .Select(symbol => new MspbPulse(
                15,
                symbol switch
                {
                    'T' => 100,
                    '1' => 30,
                    _ => 5,
                },
                IsPrompt: symbol == 'P'
            ));

    private void Connect(string part, double nanofarads = 1)
    {
        var model = Parts.Find(part).CreateModel(TimeProvider.System);
        ((IMspbModel)model).Capacitor = MspbCapacitor.All.Single(capacitor => capacitor.Nanofarads == nanofarads);
        _line.Connect(model);
    }

    private ulong Send(string notation) => _line.Send([.. Pulses(notation)]);

    private ulong Read(string address, int prompts) =>
        Send($"T010 {address} T111 T101 {new string('P', prompts)} T111");

    private void Initialise(float microseconds, string address) =>
        _line.Send([
            .. Pulses($"T011 {address} T111")
                .Select((pulse, i) => i == 4 ? pulse with { IdleMicroseconds = microseconds } : pulse),
        ]);
}
