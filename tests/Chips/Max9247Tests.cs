using Fleet.Chips;
using Fleet.Chips.Presets;
using Fleet.Chips.Video;

namespace Fleet.Tests.Chips;

public sealed class Max9247Tests : IDisposable
{
    private readonly Bench _bench = new("max9247");

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData(2.49, null)]
    [InlineData(2.5, 0)]
    [InlineData(5, 1)]
    [InlineData(9.99, 1)]
    [InlineData(10, 2)]
    [InlineData(20, 3)]
    [InlineData(42, 3)]
    [InlineData(42.01, null)]
    public void The_range_follows_table_3_and_takes_the_higher_on_a_boundary(double clock, int? range)
    {
        PresetFit fit = _bench.Part.Fit(
            VideoFormat.Parse("vga") with
            {
                PixelClockMhz = clock,
            },
            Signal.Rgbhv,
            new Dictionary<string, string>()
        );
        Assert.Equal(range, _bench.Part.Map.Find("range").Decode(fit.Settings));
        Assert.Equal(range is null, fit.Refusal is not null);
    }

    [Fact]
    public void Lock_takes_17100_clocks()
    {
        // 17,100 clocks at 13.5 MHz are 1.2667 ms.
        Assert.Equal(LockState.Locking, _bench.Push("480i-cvbs").Health.Lock);
        Assert.Equal(LockState.Locking, _bench.Poll(1.26).Health.Lock);
        Assert.Equal(new ChipHealth(Lock: LockState.Locked, LockSource: LockSource.Measured), _bench.Poll(0.01).Health);
    }

    [Fact]
    public void A_wrong_range_or_a_pulled_cable_unlocks_the_link()
    {
        _bench.Push("480i-cvbs");
        _bench.Set("range=3");
        Assert.Equal(LockState.Unlocked, _bench.Poll(10).Health.Lock);
        _bench.Set("range=2");
        Assert.Equal(LockState.Locked, _bench.Poll(10).Health.Lock);
        _bench.Model.Plug(false);
        Assert.Equal(LockState.Unlocked, _bench.Poll(10).Health.Lock);
    }

    [Theory]
    [InlineData("power=on range=2", LockState.Locked)]
    [InlineData("power=on range=1", LockState.Unlocked)]
    [InlineData("power=off range=2", LockState.Unlocked)]
    [InlineData("range=2", LockState.Unknown)]
    public void Without_a_LOCK_wire_the_lock_is_inferred_and_says_so(string pinsRead, LockState expected) =>
        Assert.Equal(
            new ChipHealth(Lock: expected, LockSource: LockSource.Inferred),
            _bench.Part.Assess(new ChipReading(_bench.Encode(pinsRead)), settling: false, 13.5)
        );
}
