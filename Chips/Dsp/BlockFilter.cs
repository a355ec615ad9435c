namespace Fleet.Chips.Dsp;

/// <summary>
/// Computes <c>output = clip(filter(gain · input + offset))</c> on one stream of samples, in blocks of any length.
/// </summary>
public sealed class BlockFilter
{
    /// <summary>A whole number of steps for either kernel.</summary>
    public const int Step = 16;

    /// <summary>
    /// A stretch and its states fit the first-level cache, where the kernel's second pass finds them.
    /// </summary>
    private const int Stretch = 2048;

    /// <summary>
    /// Far below a float's resolution at any real level. In silence the state settles on this, and never decays into
    /// denormals, which are slow.
    /// </summary>
    private const float AntiDenormal = 1e-15f;

    private readonly FilterKernel _kernel;
    private readonly float[] _state = new float[Step];
    private readonly float[] _states = new float[Stretch];
    private readonly float[] _partial = new float[Step];
    private int _partialCount;

    /// <param name="wide">
    /// Chooses the kernel. By default it is the wide one wherever the processor has 512-bit vectors.
    /// </param>
    public BlockFilter(
        AnalogFilter filter,
        double rateMhz,
        double gain = 1,
        float floor = float.MinValue,
        float ceiling = float.MaxValue,
        bool? wide = null
    ) =>
        _kernel =
            wide ?? WideKernel.IsAccelerated
                ? new WideKernel(filter, rateMhz, gain, floor, ceiling)
                : new PortableKernel(filter, rateMhz, gain, floor, ceiling);

    /// <summary>
    /// Any split of a stream into calls gives the same samples, provided that the offset changes only at multiples of
    /// <see cref="Step"/>.
    /// </summary>
    public void Process(ReadOnlySpan<float> input, Span<float> output, float offset = 0)
    {
        output = output[..input.Length];
        offset += AntiDenormal;
        while (!input.IsEmpty)
        {
            var count = _partialCount == 0 ? Math.Min(Stretch, input.Length / Step * Step) : 0;
            if (count > 0)
            {
                _kernel.Run(input[..count], output, offset, _state, _states);
            }
            else
            {
                count = Math.Min(Step - _partialCount, input.Length);
                ProcessPartial(input[..count], output, offset);
            }

            input = input[count..];
            output = output[count..];
        }
    }

    /// <summary>
    /// No output depends on a later input, so an unfinished step gives its outputs now, and is run again once it is
    /// whole.
    /// </summary>
    private void ProcessPartial(ReadOnlySpan<float> input, Span<float> output, float offset)
    {
        Span<float> outputs = stackalloc float[Step];
        Span<float> state = stackalloc float[Step];
        input.CopyTo(_partial.AsSpan(_partialCount));
        _state.CopyTo(state);
        _kernel.Run(_partial, outputs, offset, state, _states);
        outputs.Slice(_partialCount, input.Length).CopyTo(output);
        _partialCount = (_partialCount + input.Length) % Step;
        if (_partialCount == 0)
        {
            state.CopyTo(_state);
        }
    }
}
