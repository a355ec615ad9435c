using Fleet.Chips.Dsp;
using Fleet.Chips.Registers;
using static Fleet.Chips.Max9507.Max9507Registers;

namespace Fleet.Chips.Max9507;

internal static class Max9507SignalPath
{
    private const double Gain = 8;

    /// <summary>80 mV in gives 0 V out, so a sync tip at 0 V lies this far below ground.</summary>
    private const double SyncTipVolts = -0.080 * Gain;

    /// <summary>2 µA drawn from 0.1 µF, seen at the output.</summary>
    private const double DroopVoltsPerMicrosecond = 20e-6 * Gain;

    private static readonly AnalogFilter Reconstruction = AnalogFilter.Butterworth(5, 9.3);

    /// <summary>The third order also meets the datasheet's 1 dB point of 32.8 MHz.</summary>
    private static readonly AnalogFilter Bypassed = AnalogFilter.Butterworth(3, 40.7);

    /// <summary>The automatic modes are taken with a load connected: without one nobody sees the picture.</summary>
    public static AnalogPath Of(RegisterBits registers) =>
        new(
            [
                new AnalogChannel(
                    0,
                    PassesVideo(registers),
                    Flten.IsSet(registers) ? Reconstruction : Bypassed,
                    SyncTipVolts
                ),
            ],
            Gain,
            FloorVolts: -0.75f,
            CeilingVolts: (float)(SyncTipVolts + (0.2625 * Gain)),
            Sten.IsSet(registers) ? new ClampDynamics(LinesUp: 1, LinesDown: 1, DroopVoltsPerMicrosecond) : null
        )
        {
            InputScale = 0.25,
            SlewVoltsPerMicrosecond = 35,
            Limits = Flten.IsSet(registers) ? [new(0.1, 7.3, -1, 1), new(27, 150, null, -45)] : [],
        };

    private static bool PassesVideo(RegisterBits registers)
    {
        var signalPathRuns = Spen.IsSet(registers) || Aspen.IsSet(registers);
        var chargePumpRuns = Cpen.IsSet(registers) || Acpen.IsSet(registers);
        return signalPathRuns && chargePumpRuns;
    }
}
