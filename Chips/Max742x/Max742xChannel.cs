using Fleet.Chips.Registers;

namespace Fleet.Chips.Max742x;

/// <summary>One channel's byte of the control register: Tables 1, 3 and 5 of the datasheet.</summary>
internal sealed class Max742xChannel
{
    public const uint PowerOn = 0x60;

    public Max742xChannel(Register control, int number)
    {
        var low = 8 * (number - 1);
        Input = Setting.Choice(
            $"input{number}",
            control.Bit(low + 6, $"ABSEL{number}"),
            ["b", "a"],
            $"Channel {number}: the input multiplexer"
        );

        // Despite its name, BYPASS is 1 for the filtered path.
        Filter = Setting.Choice(
            $"filter{number}",
            control.Bit(low + 5, $"BYPASS{number}"),
            ["bypass", "on"],
            $"Channel {number}: the reconstruction filter"
        );
        Clamp = Setting.Choice(
            $"clamp{number}",
            control.Bit(low + 4, $"CLEVEL{number}"),
            ["low", "high"],
            $"Channel {number}: low for a signal with sync, high for a bipolar one"
        );
        Boost = Setting.Number(
            $"boost{number}",
            control.Bits(low + 2, 2, $"BOOST#({number})"),
            $"Channel {number}: high-frequency boost, 0.45 dB a step"
        );
        Output = Setting.Choice(
            $"output{number}",
            control.Bit(low + 1, $"OUTDISABLE{number}"),
            ["on", "off"],
            $"Channel {number}: off leaves the output at high impedance"
        );
    }

    public Setting Input { get; }

    public Setting Filter { get; }

    public Setting Clamp { get; }

    public Setting Boost { get; }

    public Setting Output { get; }

    public IEnumerable<Setting> Settings => [Input, Filter, Clamp, Boost, Output];
}
