using System.Numerics;
using Fleet.Chips.Video;

namespace Fleet.Chips.Signals;

/// <summary>
/// The colour subcarrier of NTSC (480i) or PAL (576i). Chroma is the complex number U + jV, and the signal is U·sin +
/// V·cos.
/// </summary>
internal sealed class Subcarrier(VideoFormat format)
{
    /// <summary>A Hann window of 13 pixels passes about 1 MHz of chroma, and stops twice the subcarrier.</summary>
    private static readonly double[] Window =
    [
        .. Enumerable.Range(-6, 13).Select(tap => (1 + Math.Cos(Math.PI * tap / 7)) / 14),
    ];

    private readonly bool _isPal = format.Name == "576i";

    public double Mhz => _isPal ? 4.43361875 : 315.0 / 88;

    public int BurstStart => (int)((_isPal ? 5.6 : 5.3) * format.PixelClockMhz);

    public int BurstEnd => BurstStart + (int)((_isPal ? 10 : 9) / Mhz * format.PixelClockMhz);

    public static Complex Smooth(ReadOnlySpan<Complex> chroma, int pixel)
    {
        var sum = Complex.Zero;
        for (var tap = 0; tap < Window.Length; tap++)
        {
            sum += Window[tap] * chroma[Math.Clamp(pixel + tap - (Window.Length / 2), 0, chroma.Length - 1)];
        }

        return sum;
    }

    /// <summary>In volts: 40 IRE peak to peak at 180° for NTSC, and 300 mV at ±135° for PAL.</summary>
    public Complex Burst(int line) =>
        _isPal ? Switch(Complex.FromPolarCoordinates(0.15, 0.75 * Math.PI), line) : -0.143;

    /// <summary>PAL inverts V on every other line.</summary>
    public Complex Switch(Complex chroma, int line) => _isPal && line % 2 == 1 ? Complex.Conjugate(chroma) : chroma;

    /// <param name="pixels">The time since the start of the line.</param>
    public Complex Phase(int line, double pixels) =>
        Complex.FromPolarCoordinates(
            1,
            2 * Math.PI * Mhz / format.PixelClockMhz * (((double)line * format.TotalWidth) + pixels)
        );
}
