using System.Numerics;

namespace Fleet.Chips.Dsp;

/// <summary>
/// Measures a channel as a network analyser would: a sine goes through the core, and the output is correlated with it.
/// </summary>
public static class ResponseMeter
{
    public const double LeastMhz = 0.01;
    public const double MostMhz = 1000;

    /// <summary>Single-precision noise lies about here, so anything lower, silence included, reads as this.</summary>
    public const double FloorDb = -100;

    /// <summary>Small enough not to slew, clip or pass for sync, in volts of a standard signal.</summary>
    private const double SmallSignal = 0.03;

    /// <summary>Many times the slowest filter's ringing.</summary>
    private const double SettlingMicroseconds = 3;
    private const int LeastSamples = 4096;

    /// <summary>The absolute gain.</summary>
    /// <param name="amplitude">The sine's peak, in volts of a standard signal.</param>
    public static double GainDb(AnalogPath path, double mhz, int channel = 0, double amplitude = SmallSignal) =>
        Math.Max(FloorDb, 20 * Math.Log10(Transfer(path, mhz, channel, amplitude).Magnitude));

    /// <summary>From the phase just below and just above the frequency.</summary>
    public static double GroupDelayNanoseconds(AnalogPath path, double mhz, int channel = 0)
    {
        var apart = Math.Min(0.05, mhz / 2);
        var above = Transfer(path, mhz + apart, channel, SmallSignal);
        var below = Transfer(path, mhz - apart, channel, SmallSignal);
        var microseconds = -(above / below).Phase / (2 * Math.PI * 2 * apart);
        return microseconds * 1000;
    }

    /// <summary>How far the group delay strays between 100 kHz and <paramref name="mhz"/>.</summary>
    public static double DelayDeviationNanoseconds(AnalogPath path, double mhz, int channel = 0)
    {
        var delays = Enumerable
            .Range(0, 5)
            .Select(step => GroupDelayNanoseconds(path, 0.1 + ((mhz - 0.1) * step / 4), channel))
            .ToList();
        return delays.Max() - delays.Min();
    }

    private static Complex Transfer(AnalogPath path, double mhz, int channel, double amplitude)
    {
        // A whole number of samples to the cycle makes the correlation exact.
        var period = Math.Max(8, (int)Math.Floor(path.LeastRateMhz / mhz) + 1);
        var settling = period * (int)Math.Ceiling(SettlingMicroseconds * mhz);
        var measured = period * ((LeastSamples / period) + 1);
        var cycle = Array.ConvertAll([.. Enumerable.Range(0, period)], n =>
            Complex.FromPolarCoordinates(1, 2 * Math.PI * n / period)
        );
        var input = new float[settling + measured];
        var output = new float[settling + measured];
        var peak = amplitude * path.InputScale;
        for (var n = 0; n < input.Length; n++)
        {
            input[n] = (float)((path.InputScale / 2) + (peak * cycle[n % period].Real));
        }

        // With no sync on a pin the clamp holds its charge, as it does between pulses.
        var core = new AnalogCore(
            path with
            {
                Channels = [path.Channels[channel] with { Input = 0 }],
                Sync = SyncSource.PinHigh,
            },
            period * mhz
        );
        core.Precharge();
        core.Process([input], [], [output]);
        var sum = Complex.Zero;
        for (var n = settling; n < output.Length; n++)
        {
            sum += output[n] * Complex.Conjugate(cycle[n % period]);
        }

        return sum * 2 / (measured * peak);
    }
}
