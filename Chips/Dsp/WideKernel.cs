using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace Fleet.Chips.Dsp;

/// <summary>
/// Steps of sixteen samples on 512-bit vectors. The state has only eight elements, so each takes two lanes,
/// which gather the even and the odd inputs apart: one multiplication then takes in two inputs.
/// The last eight inputs reach only eight outputs, and are taken in pairs the same way.
/// </summary>
internal sealed class WideKernel : FilterKernel
{
    private const int Step = 16;

    /// <summary>Columns for the eight pairs of inputs, the offset and the two decays.</summary>
    private readonly float[] _toState;

    /// <summary>
    /// Columns for the first eight inputs, the other four pairs, the offset and the eight elements of the state.
    /// </summary>
    private readonly float[] _toOutput;
    private readonly float _floor;
    private readonly float _ceiling;

    public WideKernel(AnalogFilter filter, double rateMhz, double gain, float floor, float ceiling)
        : base(filter, rateMhz, Step)
    {
        _toState = Table(11, Step, (column, lane) => column switch
            {
                < 8 => gain * InputToState((2 * column) + (lane % 2), lane / 2),
                8 => OverStep(input => InputToState(input, lane / 2)) / 2,
                _ => Decay(lane / 2, fromPartner: column == 10),
            });
        _toOutput = Table(13 + StateElements, Step, (column, lane) => column switch
            {
                < 8 => gain * InputToOutput(column, lane),
                < 12 => gain * InputToOutput((2 * column) - 8 + (lane % 2), 8 + (lane / 2)),
                12 => OverStep(input => InputToOutput(input, lane)),
                _ => StateToOutput(column - 13, lane),
            });
        _floor = floor;
        _ceiling = ceiling;
    }

    public static bool IsAccelerated => Vector512.IsHardwareAccelerated;

    public override void Run(
        ReadOnlySpan<float> input,
        Span<float> output,
        float offset,
        Span<float> state,
        Span<float> states
    )
    {
        output = output[..input.Length];
        Recur(input, output, offset, state, states[..input.Length]);
        Emit(output, offset, states);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Add(Lanes sum, Lanes column, Lanes values) =>
        Vector512.MultiplyAddEstimate(values, column, sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes One(ref float values, int index) => Vector512.Create(Unsafe.Add(ref values, index));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Pair(ref float values, int pair) =>
        Vector512.Create(Unsafe.Add(ref Unsafe.As<float, double>(ref values), pair)).AsSingle();

    /// <summary>Leaves the sum of each pair in its even lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SumPairs(Lanes pairs) => pairs + (pairs.AsUInt64() >> 32).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Column(ref float table, int column) => Vector512.LoadUnsafe(ref table, (nuint)(column * Step));

    /// <summary>
    /// Each state waits for the one before, so the inputs' share of the outputs is made here too, in time that would be
    /// idle.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recur(
        ReadOnlySpan<float> input,
        Span<float> output,
        float offset,
        Span<float> carried,
        Span<float> states
    )
    {
        // Named one by one, so that all the columns stay in registers.
        ref var t = ref _toState[0];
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
        t = ref _toOutput[0];
        var d0 = Column(ref t, 0);
        var d1 = Column(ref t, 1);
        var d2 = Column(ref t, 2);
        var d3 = Column(ref t, 3);
        var d4 = Column(ref t, 4);
        var d5 = Column(ref t, 5);
        var d6 = Column(ref t, 6);
        var d7 = Column(ref t, 7);
        var d8 = Column(ref t, 8);
        var d9 = Column(ref t, 9);
        var d10 = Column(ref t, 10);
        var d11 = Column(ref t, 11);
        var state = Vector512.Create<float>(carried);
        for (nuint at = 0; at < (nuint)input.Length; at += Step)
        {
            SumPairs(state).StoreUnsafe(ref MemoryMarshal.GetReference(states), at);
            ref var u = ref Unsafe.Add(ref MemoryMarshal.GetReference(input), at);
            var p4 = Pair(ref u, 4);
            var p5 = Pair(ref u, 5);
            var p6 = Pair(ref u, 6);
            var p7 = Pair(ref u, 7);

            // Short sums, joined afterwards, are faster than long ones: the processor can look only so far ahead.
            var driven =
                Add(
                    Add(Add(Add(constant, b0, Pair(ref u, 0)), b1, Pair(ref u, 1)), b2, Pair(ref u, 2)),
                    b3,
                    Pair(ref u, 3)
                ) + Add(Add(Add(b4 * p4, b5, p5), b6, p6), b7, p7);
            state = Add(
                Add(driven, keep, state),
                take,
                Vector512.Shuffle(state.AsDouble(), Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6)).AsSingle()
            );

            // An index past the last lane gives zero.
            var late = Vector512.Shuffle(
                SumPairs(Add(Add(Add(d8 * p4, d9, p5), d10, p6), d11, p7)),
                Vector512.Create(16, 16, 16, 16, 16, 16, 16, 16, 0, 2, 4, 6, 8, 10, 12, 14)
            );
            var early =
                Add(Add(Add(d0 * u, d1, One(ref u, 1)), d2, One(ref u, 2)), d3, One(ref u, 3))
                + Add(Add(Add(d4 * One(ref u, 4), d5, One(ref u, 5)), d6, One(ref u, 6)), d7, One(ref u, 7));
            (early + late).StoreUnsafe(ref MemoryMarshal.GetReference(output), at);
        }

        state.CopyTo(carried);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Emit(Span<float> output, float offset, ReadOnlySpan<float> states)
    {
        ref var t = ref _toOutput[0];
        var c0 = Column(ref t, 13);
        var c1 = Column(ref t, 14);
        var c2 = Column(ref t, 15);
        var c3 = Column(ref t, 16);
        var c4 = Column(ref t, 17);
        var c5 = Column(ref t, 18);
        var c6 = Column(ref t, 19);
        var c7 = Column(ref t, 20);
        var constant = Column(ref t, 12) * offset;
        var floor = Vector512.Create(_floor);
        var ceiling = Vector512.Create(_ceiling);
        for (nuint at = 0; at < (nuint)output.Length; at += Step)
        {
            ref var s = ref Unsafe.Add(ref MemoryMarshal.GetReference(states), at);
            ref var y = ref Unsafe.Add(ref MemoryMarshal.GetReference(output), at);
            var sum =
                Add(
                    Add(Add(Add(Vector512.LoadUnsafe(ref y), c0, One(ref s, 0)), c1, One(ref s, 2)), c2, One(ref s, 4)),
                    c3,
                    One(ref s, 6)
                )
                + Add(
                    Add(Add(Add(constant, c4, One(ref s, 8)), c5, One(ref s, 10)), c6, One(ref s, 12)),
                    c7,
                    One(ref s, 14)
                );
            Vector512.MinNative(Vector512.MaxNative(sum, floor), ceiling).StoreUnsafe(ref y);
        }
    }
}
