using System.Numerics;

namespace Fleet.Chips.Dsp;

/// <summary>
/// An analog low-pass prototype with unity gain at DC. Poles and zeros are in units of 2π MHz, so that <c>s = j·f</c>
/// with f in MHz.
/// </summary>
public sealed class AnalogFilter
{
    private readonly Complex[] _poles;
    private readonly double[] _zeros;

    private AnalogFilter(Complex[] poles, double[] zeros, double leastRateMhz)
    {
        _poles = poles;
        _zeros = zeros;
        LeastRateMhz = leastRateMhz;
    }

    /// <summary>
    /// Three times the frequency at which the filter is 60 dB down. From this rate on, aliasing moves the response by
    /// under 1.2 dB down to there.
    /// </summary>
    public double LeastRateMhz { get; }

    public double DelayMicroseconds =>
        (_zeros.Sum(zero => 1 / zero) - _poles.Sum(pole => (1 / pole).Real)) / (2 * Math.PI);

    public static AnalogFilter Butterworth(int order, double cutoffMhz) =>
        new(
            [
                .. Enumerable
                    .Range(0, order)
                    .Select(k =>
                        2 * k + 1 == order
                            ? -cutoffMhz
                            : Complex.FromPolarCoordinates(cutoffMhz, Math.PI * (order + 1 + (2 * k)) / (2 * order))
                    ),
            ],
            [],
            3 * cutoffMhz * Math.Pow(1000, 1.0 / order)
        );

    /// <summary>
    /// Adds a first-order shelf that lifts the response by <paramref name="decibels"/> at its corner.
    /// </summary>
    public AnalogFilter WithShelf(double cornerMhz, double decibels) =>
        decibels == 0
            ? this
            : new(
                [.. _poles, -cornerMhz],
                [.. _zeros, -cornerMhz / Math.Sqrt((2 * Math.Pow(10, decibels / 10)) - 1)],
                LeastRateMhz
            );

    /// <summary>
    /// The filter as a sum of one-pole sections whose impulse response is the analog one, sampled. Unlike the bilinear
    /// transform, this leaves the frequency axis unwarped. Each section is <c>s = Pole·s + input</c>, and adds
    /// <c>Re(Weight·s)</c> to the output.
    /// </summary>
    public IEnumerable<(Complex Pole, Complex Weight)> Sections(double rateMhz)
    {
        var step = 2 * Math.PI / rateMhz;
        foreach (var pole in _poles.Where(pole => pole.Imaginary >= 0))
        {
            var residue = _poles.Aggregate(Complex.One, (product, other) =>
                product * (other == pole ? -other : -other / (pole - other))
            );
            residue = _zeros.Aggregate(residue, (product, zero) => product * (1 - (pole / zero)));

            // One section stands for a pole and its conjugate.
            yield return (Complex.Exp(pole * step), residue * step * (pole.Imaginary > 0 ? 2 : 1));
        }
    }
}
