using Fleet.Chips.Buses;
using Fleet.Chips.Registers;

namespace Fleet.Chips.Max9247;

/// <summary>The MAX9247 has no registers. Its four control pins stand in for them, and each has a pull-down.</summary>
internal static class Max9247Pins
{
    public const int ClocksToLock = 17_100;

    public static readonly Register Pwrdwn = new("pwrdwn", Offset: 3, Width: 1, PowerOn: 0);
    public static readonly Register Rng1 = new("rng1", Offset: 2, Width: 1, PowerOn: 0);
    public static readonly Register Rng0 = new("rng0", Offset: 1, Width: 1, PowerOn: 0);
    public static readonly Register Pre = new("pre", Offset: 0, Width: 1, PowerOn: 0);

    /// <summary>PWRDWN is active low: high runs the chip.</summary>
    public static readonly Field Running = Pwrdwn.Bit(0, "PWRDWN");
    public static readonly Field Rng = new("RNG#", Rng0.Offset, Width: 2);

    public static readonly Setting Power = Setting.Choice(
        "power",
        Running,
        ["off", "on"],
        "Off stops the PLL and the serial output"
    );
    public static readonly Setting ClockRange = Setting.Number(
        "range",
        Rng,
        "The pixel clock: 0 is 2.5-5 MHz, 1 is 5-10, 2 is 10-20 and 3 is 20-42"
    );
    public static readonly Setting Preemphasis = Setting.Choice(
        "preemphasis",
        Pre.Bit(0, "PRE"),
        ["off", "on"],
        "Sharper edges for a long cable"
    );

    public static readonly RegisterMap Declaration = new([Pwrdwn, Rng1, Rng0, Pre], [Power, ClockRange, Preemphasis]);

    public static readonly Pin PowerPin = new(Pwrdwn.Name, Required: true, Pwrdwn.Whole.Mask);

    public static readonly Pin[] Controls =
    [
        PowerPin,
        new(Rng0.Name, Required: true, Rng0.Whole.Mask),
        new(Rng1.Name, Required: true, Rng1.Whole.Mask),
        new(Pre.Name, Required: false, Pre.Whole.Mask),
    ];

    /// <summary>The deserializer's LOCK output, where it is wired back.</summary>
    public static readonly Pin LockPin = new("lock", Required: false);

    /// <summary>Table 3.</summary>
    public static readonly (double LeastMhz, double MostMhz)[] Ranges = [(2.5, 5), (5, 10), (10, 20), (20, 42)];

    public static bool Accepts(RegisterBits pins, double? clockMhz) =>
        clockMhz is not { } clock || (clock >= Ranges[Rng.Of(pins)].LeastMhz && clock <= Ranges[Rng.Of(pins)].MostMhz);

    /// <summary>An unknown clock is taken as the slowest of the range.</summary>
    public static TimeSpan LockTime(RegisterBits pins, double? clockMhz) =>
        TimeSpan.FromMicroseconds((long)Math.Ceiling(ClocksToLock / (clockMhz ?? Ranges[Rng.Of(pins)].LeastMhz)));
}
