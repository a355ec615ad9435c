using System.Numerics;
using CsCheck;
using Fleet.Chips.Max9247;
using Fleet.Tests.Support;

namespace Fleet.Tests.Signals;

public class SerialLinkTests
{
    [Fact]
    public void Any_stream_comes_through_whole_with_bounded_disparity_and_control_held_for_two_clocks_either_side_of_video()
    {
        var phases = Gen.Select(
                Gen.Int[1, 30],
                Gen.OneOf(Gen.UInt[0, (1 << 18) - 1], Gen.Const(0u), Gen.Const((1u << 18) - 1))
            )
            .Cases(600);
        List<ParallelWord> sent =
        [
            default,
            default,
            default,
            .. phases.SelectMany(
                (phase, number) =>
                    Enumerable
                        .Range(0, phase.Item1)
                        .Select(n => new ParallelWord(number % 2 == 0, phase.Item2, (uint)(phase.Item2 + n) & 0x1FF))
            ),
            default,
            default,
        ];
        var serializer = new Serializer();
        var deserializer = new Deserializer();
        var disparity = 0;
        var control = 0u;
        foreach (var (word, n) in sent.Select(serializer.Send).ToList().Skip(2).Select((word, n) => (word, n)))
        {
            var nearVideo = sent[Math.Max(0, n - 2)..(n + 3)].Exists(near => near.DataEnable);
            var received = deserializer.Receive(word);
            disparity = disparity + (2 * BitOperations.PopCount(word)) - 20;
            if (!nearVideo)
            {
                control = sent[n].Control;
            }

            Assert.InRange(disparity, -20, 20);
            Assert.Equal(nearVideo && !sent[n].DataEnable, word is LineCode.ToVideo or LineCode.ToControl);
            Assert.Equal((sent[n].DataEnable, control), (received.DataEnable, received.Control));
            Assert.True(!received.DataEnable || received.Rgb == sent[n].Rgb);
        }
    }

    [Theory]
    [InlineData(0b0_0000_0001, 0x0000E)]
    [InlineData(0b0_0001_0000, 0x0E000)]
    [InlineData(0b0_0010_0000, 0x10000)]
    [InlineData(0b1_0000_0000, 0x80000)]
    public void Control_bits_lie_where_table_2_puts_them(uint control, uint word) =>
        Assert.Equal(word, LineCode.Control(control));

    [Fact]
    public void Any_one_flipped_bit_of_C0_to_C4_is_corrected()
    {
        var cases =
            from control in Enumerable.Range(0, 512)
            from bit in Enumerable.Range(1, 15)
            from inverted in new[] { 0u, 0xFFFFFu }
            select ((uint)control, bit, inverted);
        Assert.All(cases, test =>
            Assert.Equal(
                test.Item1,
                new Deserializer().Receive(LineCode.Control(test.Item1) ^ test.inverted ^ (1u << test.bit)).Control
            )
        );
    }

    [Fact]
    public void The_cable_flips_bits_at_its_rate()
    {
        var cable = new NoisyCable(0.01, seed: 1);
        Assert.InRange(Enumerable.Range(0, 50_000).Sum(_ => BitOperations.PopCount(cable.Carry(0))), 9600, 10_400);
    }
}
