using System.Numerics;

namespace Fleet.Tests.Signals;

/// <summary>
/// The plain double-precision versions that the kernels are checked against. They share no code with them.
/// </summary>
internal static class ReferenceFilter
{
    public static double ButterworthDb(int order, double cutoffMhz, double mhz) =>
        -10 * Math.Log10(1 + Math.Pow(mhz / cutoffMhz, 2 * order));

    /// <summary>Convolves with the analog filter's impulse response, sampled.</summary>
    public static double[] Butterworth(int order, double cutoffMhz, double rateMhz, float[] input)
    {
        var step = 2 * Math.PI * cutoffMhz / rateMhz;
        var poles = Enumerable
            .Range(0, order)
            .Select(k => Math.PI * (k + 0.5) / order)
            .Select(angle => new Complex(-Math.Sin(angle), Math.Cos(angle)))
            .ToList();
        var impulse = Enumerable
            .Range(0, 2000)
            .Select(n =>
                step
                * poles.Sum(pole =>
                    (
                        Complex.Exp(pole * step * n)
                        / poles
                            .Where(other => other != pole)
                            .Aggregate(Complex.One, (product, other) => product * (pole - other))
                    ).Real
                )
            )
            .ToList();
        return
        [
            .. input.Select(
                (_, n) => Enumerable.Range(0, Math.Min(n + 1, impulse.Count)).Sum(k => impulse[k] * input[n - k])
            ),
        ];
    }
}
