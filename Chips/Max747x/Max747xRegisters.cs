using Fleet.Chips.Registers;

namespace Fleet.Chips.Max747x;

/// <summary>Tables 4 to 7 of the MAX7472 datasheet. The MAX7469 and MAX7470 lack the channel register.</summary>
internal static class Max747xRegisters
{
    public static readonly Register Status = new("status", Offset: 0, Width: 8, PowerOn: 0x03);
    public static readonly Register Frequency = new("frequency", Offset: 8, Width: 8, PowerOn: 0xFF);
    public static readonly Register Channel = new("channel", Offset: 16, Width: 8, PowerOn: 0x00);

    public static readonly Field Composite = Status.Bit(7, "S7");
    public static readonly Field ExternalSync = Status.Bit(6, "S6");
    public static readonly Field NegativeSync = Status.Bit(5, "S5");
    public static readonly Field PowerDown = Status.Bit(4, "S4");
    public static readonly Field Bypass = Status.Bit(3, "S3");
    public static readonly Field[] ClampHigh = [Status.Bit(2, "S2"), Status.Bit(1, "S1"), Status.Bit(0, "S0")];
    public static readonly Field Code = Frequency.Bits(0, 8, "F#");
    public static readonly Field Selection = Channel.Bits(6, 2, "CS#") with { FirstBitNumber = 6 };

    public static readonly Setting Power = Setting.Choice(
        "power",
        PowerDown,
        ["on", "off"],
        "Off powers down the analog path"
    );
    public static readonly Setting CutoffCode = Setting.Number(
        "cutoffCode",
        Code,
        "The -3 dB point, from 5 MHz at 0 to 34 MHz at 255"
    );
    public static readonly Setting Filter = Setting.Choice("filter", Bypass, ["on", "bypass"], "The low-pass filters");
    public static readonly Setting SignalKind = Setting.Choice(
        "signal",
        Composite,
        ["component", "composite"],
        "Composite filters the colour burst out of sync detection"
    );
    public static readonly Setting Sync = Setting.Choice(
        "sync",
        ExternalSync,
        ["internal", "external"],
        "Sync from channel 1, or from the sync pin"
    );
    public static readonly Setting Polarity = Setting.Choice(
        "syncPolarity",
        NegativeSync,
        ["positive", "negative"],
        "The polarity of external sync"
    );
    public static readonly Setting Input = Setting.Choice("input", Selection, ["a", "b", "c"], "The input multiplexer");

    public static readonly Setting[] Clamps =
    [
        .. ClampHigh.Select(
            (field, i) =>
                Setting.Choice(
                    $"clamp{i + 1}",
                    field,
                    ["low", "high"],
                    $"Channel {i + 1}: low for a signal with sync, high for a bipolar one"
                )
        ),
    ];

    public static readonly RegisterMap WithoutMultiplexer = new(
        [Status, Frequency],
        [Power, CutoffCode, Filter, SignalKind, Sync, Polarity, .. Clamps]
    );
    public static readonly RegisterMap WithMultiplexer = new(
        [Status, Frequency, Channel],
        [.. WithoutMultiplexer.Settings, Input]
    );

    public static double CutoffMhz(uint code) => 5 + (29.0 * code / 255);
}
