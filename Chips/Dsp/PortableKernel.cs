using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Numerics.Vector;

namespace Fleet.Chips.Dsp;

/// <summary>Steps of eight samples on the processor's natural vectors: one of AVX2's, or two of Arm's NEON.</summary>
internal sealed class PortableKernel : FilterKernel
{
    private const int Step = 8;

    /// <summary>Columns for the eight inputs, the offset and the two decays.</summary>
    private readonly float[] _toState;

    /// <summary>Columns for the eight inputs, the offset and the eight elements of the state.</summary>
    private readonly float[] _toOutput;
    private readonly float _floor;
    private readonly float _ceiling;

    public PortableKernel(AnalogFilter filter, double rateMhz, double gain, float floor, float ceiling)
        : base(filter, rateMhz, Step)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Vector<float>.Count, Step);
        _toState = Table(Step + 3, Step, (column, lane) => column switch
            {
                < Step => gain * InputToState(column, lane),
                Step => OverStep(input => InputToState(input, lane)),
                _ => Decay(lane, fromPartner: column == Step + 2),
            });
        _toOutput = Table(Step + 1 + StateElements, Step, (column, lane) => column switch
            {
                < Step => gain * InputToOutput(column, lane),
                Step => OverStep(input => InputToOutput(input, lane)),
                _ => StateToOutput(column - Step - 1, lane),
            });
        _floor = floor;
        _ceiling = ceiling;
    }

    public override void Run(
        ReadOnlySpan<float> input,
        Span<float> output,
        float offset,
        Span<float> state,
        Span<float> states
    )
    {
        for (var lane = 0; lane < Step; lane += Vector<float>.Count)
        {
            Recur(input, offset, state, states[..input.Length], lane);
        }

        for (var lane = 0; lane < Step; lane += Vector<float>.Count)
        {
            Emit(input, output[..input.Length], offset, states, lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Add(Vector<float> sum, Vector<float> column, ref float values, int index) =>
        MultiplyAddEstimate(Create(Unsafe.Add(ref values, index)), column, sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Column(ref float table, int column) => LoadUnsafe(ref table, (nuint)(column * Step));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recur(ReadOnlySpan<float> input, float offset, Span<float> carried, Span<float> states, int lane)
    {
        ref var t = ref _toState[lane];
        var b0 = Column(ref t, 0);
        var b1 = Column(ref t, 1);
        var b2 = Column(ref t, 2);
        var b3 = Column(ref t, 3);
        var b4 = Column(ref t, 4);
        var b5 = Column(ref t, 5);
        var b6 = Column(ref t, 6);
        var b7 = Column(ref t, 7);
        var constant = Column(ref t, 8) * offset;
        var keep = Column(ref t, 9);
        var take = Column(ref t, 10);
        var state = new Vector<float>(carried[lane..]);
        for (var at = 0; at < input.Length; at += Step)
        {
            state.StoreUnsafe(ref MemoryMarshal.GetReference(states), (nuint)(at + lane));
            ref var u = ref Unsafe.Add(ref MemoryMarshal.GetReference(input), at);
            var driven =
                Add(Add(Add(Add(constant, b0, ref u, 0), b1, ref u, 1), b2, ref u, 2), b3, ref u, 3)
                + Add(Add(Add(b4 * Unsafe.Add(ref u, 4), b5, ref u, 5), b6, ref u, 6), b7, ref u, 7);
            var pairs = AsVectorUInt64(state);
            state = MultiplyAddEstimate(
                take,
                AsVectorSingle((pairs << 32) | (pairs >> 32)),
                MultiplyAddEstimate(keep, state, driven)
            );
        }

        state.CopyTo(carried[lane..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Emit(ReadOnlySpan<float> input, Span<float> output, float offset, ReadOnlySpan<float> states, int lane)
    {
        ref var t = ref _toOutput[lane];
        var d0 = Column(ref t, 0);
        var d1 = Column(ref t, 1);
        var d2 = Column(ref t, 2);
        var d3 = Column(ref t, 3);
        var d4 = Column(ref t, 4);
        var d5 = Column(ref t, 5);
        var d6 = Column(ref t, 6);
        var d7 = Column(ref t, 7);
        var constant = Column(ref t, 8) * offset;
        var floor = Create(_floor);
        var ceiling = Create(_ceiling);
        for (var at = 0; at < input.Length; at += Step)
        {
            ref var u = ref Unsafe.Add(ref MemoryMarshal.GetReference(input), at);
            ref var s = ref Unsafe.Add(ref MemoryMarshal.GetReference(states), at);
            var driven =
                Add(Add(Add(Add(constant, d0, ref u, 0), d1, ref u, 1), d2, ref u, 2), d3, ref u, 3)
                + Add(Add(Add(d4 * Unsafe.Add(ref u, 4), d5, ref u, 5), d6, ref u, 6), d7, ref u, 7);
            var ringing = Add(
                Add(Add(Column(ref t, 9) * s, Column(ref t, 10), ref s, 1), Column(ref t, 11), ref s, 2),
                Column(ref t, 12),
                ref s,
                3
            );
            ringing += Add(
                Add(
                    Add(Column(ref t, 13) * Unsafe.Add(ref s, 4), Column(ref t, 14), ref s, 5),
                    Column(ref t, 15),
                    ref s,
                    6
                ),
                Column(ref t, 16),
                ref s,
                7
            );
            MinNative(MaxNative(driven + ringing, floor), ceiling)
                .StoreUnsafe(ref MemoryMarshal.GetReference(output), (nuint)(at + lane));
        }
    }
}
