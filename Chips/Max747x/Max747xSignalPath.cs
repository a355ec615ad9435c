using Fleet.Chips.Dsp;
using Fleet.Chips.Registers;
using static Fleet.Chips.Max747x.Max747xRegisters;

namespace Fleet.Chips.Max747x;

internal static class Max747xSignalPath
{
    /// <summary>The datasheet names no filter type. This order of Butterworth fits its figures.</summary>
    public const int FilterOrder = 8;

    /// <summary>The datasheet gives only the −3 dB point.</summary>
    private static readonly AnalogFilter Bypassed = AnalogFilter.Butterworth(4, 100);

    public static AnalogPath Of(RegisterBits registers, int gainDb, bool hasMultiplexer)
    {
        var filter = Bypass.IsSet(registers)
            ? Bypassed
            : AnalogFilter.Butterworth(FilterOrder, CutoffMhz(Code.Of(registers)));
        var input = hasMultiplexer ? (int)Math.Min(2, Selection.Of(registers)) : 0;

        // The datasheet gives a swing of 2.4 V. These rails leave the same room under a low sync tip as over a +6 dB
        // white.
        return new AnalogPath(
            [
                .. ClampHigh.Select(high => new AnalogChannel(
                    input,
                    !PowerDown.IsSet(registers),
                    filter,
                    high.IsSet(registers) ? 1.6 : 1.0
                )),
            ],
            Gain: Math.Pow(10, gainDb / 20.0),
            FloorVolts: 0.8f,
            CeilingVolts: 3.2f,
            new ClampDynamics(LinesUp: 350, LinesDown: 650)
        )
        {
            Inputs = hasMultiplexer ? 3 : 1,
            Sync = (ExternalSync.IsSet(registers), NegativeSync.IsSet(registers)) switch
            {
                (false, _) => SyncSource.Internal,
                (true, true) => SyncSource.PinLow,
                (true, false) => SyncSource.PinHigh,
            },
            SyncPinFollowsFormat = true,
            Limits = Bypass.IsSet(registers)
                ? []
                : Code.Of(registers) switch
                {
                    255 => [new(0.1, 30, -3, 1), new(74, 150, null, -45)],
                    40 => [new(0.1, 5.75, -1, 1), new(27, 150, null, -52)],
                    _ => [],
                },
        };
    }
}
