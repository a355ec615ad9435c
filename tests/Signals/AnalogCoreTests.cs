using CsCheck;
using Fleet.Chips.Dsp;
using Fleet.Chips.Prediction;
using Fleet.Chips.Signals;
using Fleet.Chips.Video;
using Fleet.Tests.Chips;
using Fleet.Tests.Support;

namespace Fleet.Tests.Signals;

public class AnalogCoreTests
{
    private static readonly Feed Component = new(VideoFormat.Parse("576i"), Signal.Ypbpr, [Wire.Y, Wire.Pb, Wire.Pr]);

    [Theory]
    [InlineData(8, 34, 297, true)]
    [InlineData(8, 34, 297, false)]
    [InlineData(5, 9.3, 540, true)]
    [InlineData(5, 9.3, 540, false)]
    public void Both_kernels_agree_with_the_double_precision_reference_however_the_stream_is_split(
        int order,
        double cutoff,
        double rate,
        bool wide
    )
    {
        float[] input = [.. Gen.Int[-1000, 1000].Select(level => level / 1000f).Cases(2500)];
        float[] whole = new float[2500];
        float[] split = new float[2500];
        new BlockFilter(AnalogFilter.Butterworth(order, cutoff), rate, wide: wide).Process(input, whole);
        var filter = new BlockFilter(AnalogFilter.Butterworth(order, cutoff), rate, wide: wide);
        foreach (var block in Splits(input.Length))
        {
            filter.Process(input.AsSpan(block), split.AsSpan(block));
        }

        Assert.Equal(whole, split);
        Assert.InRange(
            ReferenceFilter
                .Butterworth(order, cutoff, rate, input)
                .Zip(whole, (expected, actual) => Math.Abs(expected - actual))
                .Max(),
            0,
            1e-5
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Both_kernels_apply_gain_and_offset_before_the_filter_and_clip_after_it(bool wide)
    {
        float[] input = [.. Gen.Int[-1000, 1000].Select(level => level / 1000f).Cases(2500)];
        float[] output = new float[2500];
        new BlockFilter(AnalogFilter.Butterworth(8, 34), 297, gain: 2, floor: -0.5f, ceiling: 1, wide).Process(
            input,
            output,
            offset: 0.25f
        );

        var unclipped = ReferenceFilter.Butterworth(8, 34, 297, [.. input.Select(level => (2 * level) + 0.25f)]);
        Assert.InRange(
            unclipped.Zip(output, (expected, actual) => Math.Abs(Math.Clamp(expected, -0.5, 1) - actual)).Max(),
            0,
            1e-5
        );
        Assert.Equal((-0.5f, 1f), (output.Min(), output.Max()));
    }

    [Theory]
    [InlineData("max7473", "")]
    [InlineData("max9507", "mode=full clamp=on")]
    [InlineData("max7432", "boost1=3")]
    public void A_whole_core_gives_the_same_samples_for_any_split_and_allocates_nothing(string part, string settings)
    {
        var path = PathOf(part, settings);
        var samplesPerPixel = (int)(path.LeastRateMhz / 13.5) + 1;
        var encoder = new LineEncoder(Component, samplesPerPixel);
        var bars = TestPattern.Bars.Row(Component.Format);
        var line = new float[encoder.SamplesPerLine];
        encoder.Encode(bars, 0, Wire.Y, line);
        float[] input =
        [
            .. Enumerable
                .Repeat(line, 4)
                .SelectMany(samples => samples)
                .Select(volts => (float)((volts + 0.6) * path.InputScale)),
        ];
        float[] Run(List<Range> blocks)
        {
            var core = new AnalogCore(path, samplesPerPixel * 13.5);
            var pins = new ReadOnlyMemory<float>[9];
            var outputs = new Memory<float>[path.Channels.Count];
            var result = new float[input.Length * outputs.Length];
            var allocated = GC.GetAllocatedBytesForCurrentThread();
            foreach (var block in blocks)
            {
                Array.Fill(pins, input.AsMemory(block));
                for (var channel = 0; channel < outputs.Length; channel++)
                {
                    outputs[channel] = result.AsMemory(channel * input.Length, input.Length)[block];
                }

                core.Process(pins, [], outputs);
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, blocks.Count > 1 ? 0 : long.MaxValue);
            Assert.InRange(core.SyncPulses, 3, 4);
            return result;
        }

        Assert.Equal(Run([Range.All]), Run(Splits(input.Length)));
    }

    [Theory]
    [InlineData("max7469", "cutoffCode=0", 8, 5, 0)]
    [InlineData("max7470", "cutoffCode=90", 8, 15.2353, 6)]
    [InlineData("max7472", "cutoffCode=255", 8, 34, 0)]
    [InlineData("max9507", "mode=auto filter=on", 5, 9.3, 18.062)]
    [InlineData("max7430", "", 6, 9.6, 5.911)]
    public void The_measured_response_follows_the_analog_prototype_down_to_60_dB(
        string part,
        string settings,
        int order,
        double cutoff,
        double gainDb
    )
    {
        var path = PathOf(part, settings);
        for (var mhz = 0.1; ReferenceFilter.ButterworthDb(order, cutoff, mhz) is > -60 and var expected; mhz *= 1.09)
        {
            Assert.Equal(gainDb + expected, ResponseMeter.GainDb(path, mhz), tolerance: mhz <= cutoff ? 0.2 : 3);
        }
    }

    [Theory]
    [InlineData("max7472", "cutoffCode=255", 30, -3, 1)]
    [InlineData("max7472", "cutoffCode=255", 74, -100, -45)]
    [InlineData("max7473", "cutoffCode=40", 5.75, -1, 1)]
    [InlineData("max7473", "cutoffCode=40", 27, -100, -52)]
    [InlineData("max7469", "filter=bypass cutoffCode=0", 100, -3.2, -2.8)]
    [InlineData("max9507", "mode=full filter=on", 7.3, -1, 1)]
    [InlineData("max9507", "mode=full filter=on", 27, -100, -45)]
    [InlineData("max9507", "mode=full", 40.7, -3.2, -2.8)]
    [InlineData("max7428", "", 4.2, -0.5, 0.5)]
    [InlineData("max7428", "", 5, -1, 1)]
    [InlineData("max7428", "", 27, -100, -48)]
    [InlineData("max7432", "boost1=3", 27, -100, -48)]
    [InlineData("max7432", "boost1=3", 54, -110, -48)]
    public void The_datasheets_limits_hold(string part, string settings, double mhz, double leastDb, double mostDb) =>
        Assert.InRange(
            ResponseMeter.GainDb(PathOf(part, settings), mhz) - ResponseMeter.GainDb(PathOf(part, settings), 0.1),
            leastDb,
            mostDb
        );

    [Fact]
    public void Each_boost_step_is_within_its_limits_and_so_is_the_delay()
    {
        var paths = Enumerable.Range(0, 4).Select(step => PathOf("max7428", $"boost1={step}")).ToList();
        Assert.All(
            from mhz in new[] { 4.2, 5 }
            from pair in paths.Zip(paths.Skip(1))
            select ResponseMeter.GainDb(pair.Second, mhz) - ResponseMeter.GainDb(pair.First, mhz),
            step => Assert.InRange(step, 0.2, 0.6)
        );
        Assert.All(paths, path => Assert.InRange(ResponseMeter.DelayDeviationNanoseconds(path, 4.43), 1, 20));

        // A Butterworth filter delays DC by 1 / (2π·cutoff·sin(π / 2n)).
        Assert.Equal(
            1000 / (2 * Math.PI * 9.6 * Math.Sin(Math.PI / 12)),
            ResponseMeter.GroupDelayNanoseconds(paths[0], 0.1),
            tolerance: 0.5
        );
    }

    [Fact]
    public void The_MAX9507_has_a_gain_of_8_puts_80_mV_at_ground_and_slews_at_35_V_per_microsecond()
    {
        float[] input = [.. Enumerable.Repeat(0.08f, 2000), .. Enumerable.Repeat(0.24f, 2000)];
        float[] output = new float[4000];
        new AnalogCore(PathOf("max9507", "mode=full"), 2000).Process([input], [], [output]);
        Assert.InRange(output[1999], -0.075, 0.075);
        Assert.InRange((output[^1] - output[1999]) / 0.16, 7.84, 8.16);
        Assert.Equal(35, output.Zip(output.Skip(1), (a, b) => (b - a) * 2000).Max(), tolerance: 0.1);
    }

    [Theory]
    [InlineData("max7472", 1.0, 1.6)]
    [InlineData("max7432", 1.0, 1.5)]
    public void The_clamps_bring_sync_tip_and_colour_blanking_to_their_levels_whatever_the_sources_DC(
        string part,
        double low,
        double high
    )
    {
        var bench = new VideoBench(PathOf(part, "clamp2=high"), Component);
        var pixels = new float[864];
        bench.Load(TestPattern.Bars.Row(Component.Format), 0, addedVolts: -1.3f);
        bench.Settle();
        Assert.All([low, high], (level, channel) =>
        {
            bench.Sample(channel, pixels);
            Assert.Equal(level, pixels[30], tolerance: 0.01);
        });
    }

    [Theory]
    [InlineData("max7472", -0.1f, 340, 360)]
    [InlineData("max7472", 0.1f, 640, 660)]
    [InlineData("max7432", 0.1f, 20, 100)]
    public void The_clamp_settles_in_the_datasheets_time(string part, float step, int leastLines, int mostLines) =>
        Assert.InRange(ClampMeter.SettlingLines(PathOf(part, "clamp2=high"), Component, step), leastLines, mostLines);

    [Theory]
    [InlineData("max7472", "input=b", 3, true)]
    [InlineData("max7472", "input=c", 3, false)]
    [InlineData("max7472", "input=b power=off", 3, false)]
    [InlineData("max7428", "input1=b", 1, true)]
    [InlineData("max7428", "input1=b output1=off", 1, false)]
    public void Only_the_selected_input_of_a_running_chip_reaches_the_output(
        string part,
        string settings,
        int pinOfInputB,
        bool reaches
    )
    {
        var path = PathOf(part, settings);
        var pins = new ReadOnlyMemory<float>[9];
        pins[pinOfInputB] = Enumerable.Repeat(0.4f, 512).ToArray();
        var core = new AnalogCore(path, 400);
        var outputs = path.Channels.Select(_ => new Memory<float>(new float[512])).ToArray();
        core.Precharge();
        core.Process(pins, [], outputs);
        Assert.Equal(reaches, outputs[0].Span[^1] > 1.3);
    }

    [Fact]
    public void The_output_swing_is_2_4_V_and_silence_leaves_no_denormals()
    {
        float[] input = [.. Enumerable.Range(0, 20_000).Select(n => n < 1000 ? 3 * MathF.Sin(n / 30f) : 0)];
        float[] output = new float[20_000];
        new AnalogCore(PathOf("max7470", ""), 297).Process(
            [input, default, default],
            [],
            [output, new float[20_000], new float[20_000]]
        );
        Assert.Equal(2.4, output.Max() - output.Min(), tolerance: 0.001);
        new BlockFilter(AnalogFilter.Butterworth(8, 34), 297).Process(input, output);
        Assert.All(output[2000..], sample => Assert.True(float.IsNormal(sample)));
    }

    private static List<Range> Splits(int length)
    {
        var blocks = new List<Range>();
        var sizes = Gen.OneOf(Gen.Int[0, 20], Gen.Int[1, 700]).Cases(length).GetEnumerator();
        for (var at = 0; at < length && sizes.MoveNext(); at += sizes.Current)
        {
            blocks.Add(at..Math.Min(length, at + sizes.Current));
        }

        return blocks;
    }

    private static AnalogPath PathOf(string part, string settings)
    {
        using var bench = new Bench(part);
        return (AnalogPath)bench.Part.PathOf(bench.Set(settings).Registers);
    }
}
