using System.Numerics;

namespace Fleet.Chips.Dsp;

/// <summary>
/// A recursive filter, vectorised along time. A step's outputs and the next state are linear in its inputs and the
/// present state, so both are products with fixed matrices. Nothing is transposed, and one channel is as fast as many.
/// A first pass runs the short recurrence and notes the state before each step. A second finishes the outputs, with no
/// step waiting for another.
/// </summary>
internal abstract class FilterKernel
{
    /// <summary>Four complex sections, real and imaginary parts in turn.</summary>
    protected const int StateElements = 8;

    private readonly (Complex Pole, Complex Weight)[] _sections = new (Complex, Complex)[StateElements / 2];
    private readonly int _step;

    protected FilterKernel(AnalogFilter filter, double rateMhz, int step)
    {
        filter.Sections(rateMhz).ToArray().CopyTo(_sections, 0);
        _step = step;
    }

    /// <param name="input">A whole number of steps.</param>
    /// <param name="state">Updated. Its layout is the kernel's own.</param>
    /// <param name="states">Room for as many values as there are inputs.</param>
    public abstract void Run(
        ReadOnlySpan<float> input,
        Span<float> output,
        float offset,
        Span<float> state,
        Span<float> states
    );

    /// <summary>A matrix, one column after another.</summary>
    protected static float[] Table(int columns, int lanes, Func<int, int, double> value) =>
        [.. Enumerable.Range(0, columns * lanes).Select(index => (float)value(index / lanes, index % lanes))];

    protected double InputToOutput(int input, int output) =>
        output < input ? 0 : _sections.Sum(section => (section.Weight * Power(section.Pole, output - input)).Real);

    protected double InputToState(int input, int element)
    {
        var weight = Power(_sections[element / 2].Pole, _step - 1 - input);
        return IsRealPart(element) ? weight.Real : weight.Imaginary;
    }

    protected double StateToOutput(int element, int output)
    {
        var section = _sections[element / 2];
        var weight = section.Weight * Power(section.Pole, output + 1);
        return IsRealPart(element) ? weight.Real : -weight.Imaginary;
    }

    /// <summary>
    /// What an element of the state keeps of itself over a step, or takes from the other part of its section.
    /// </summary>
    protected double Decay(int element, bool fromPartner)
    {
        var decay = Power(_sections[element / 2].Pole, _step);
        if (!fromPartner)
        {
            return decay.Real;
        }

        return IsRealPart(element) ? -decay.Imaginary : decay.Imaginary;
    }

    protected double OverStep(Func<int, double> ofInput) => Enumerable.Range(0, _step).Sum(ofInput);

    private static bool IsRealPart(int element) => element % 2 == 0;

    private static Complex Power(Complex pole, int exponent) =>
        exponent == 0 ? Complex.One : Complex.Pow(pole, exponent);
}
