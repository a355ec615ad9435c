using Fleet.Chips;

namespace Fleet.Tests.Chips;

public sealed class Max9507Tests : IDisposable
{
    private readonly Bench _bench = new("max9507");

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("mode=shutdown", 0x00, 0x00)]
    [InlineData("mode=full", 0x03, 0x00)]
    [InlineData("mode=pump-only", 0x01, 0x00)]
    [InlineData("mode=auto", 0x00, 0x03)]
    [InlineData("mode=pump-on-auto", 0x01, 0x02)]
    [InlineData("filter=on", 0x08, 0x00)]
    [InlineData("clamp=on", 0x10, 0x00)]
    [InlineData("switch1=closed", 0x40, 0x00)]
    [InlineData("switch2=closed", 0x80, 0x00)]
    [InlineData("loadFlag=on", 0x00, 0x08)]
    public void Settings_give_the_bits_of_table_1(string setting, byte config, byte loadDetect)
    {
        _bench.Set(setting);
        Assert.Equal([config, loadDetect], _bench.WriteRead(0x00, 2));
    }

    [Fact]
    public void The_pointer_increments_onto_a_dummy_register_and_fixed_bits_stay_zero()
    {
        _bench.I2c.Write([0x00, 0xFF, 0xFF, 0x55]);
        Assert.Equal([0xDB, 0x0B, 0xFF, 0xFF], _bench.WriteRead(0x00, 4));
    }

    [Fact]
    public void The_pointer_survives_a_stop()
    {
        _bench.I2c.Write([0x00, 0x18, 0x08]);
        _bench.WriteRead(0x00);
        Assert.Equal(0x08, _bench.I2c.ReadByte());
    }

    [Fact]
    public void A_load_shows_after_128_ms_and_raises_LCF_until_register_1_is_read()
    {
        _bench.I2c.Write([0x01, 0x0B]);
        _bench.Time.Advance(TimeSpan.FromMilliseconds(127));
        Assert.False(_bench.Driver.WantsAttention);
        _bench.Time.Advance(TimeSpan.FromMilliseconds(1));
        _bench.WriteRead(0x00);
        Assert.True(_bench.Driver.WantsAttention);
        Assert.Equal([0x8B], _bench.WriteRead(0x01));
        Assert.False(_bench.Driver.WantsAttention);
    }

    [Fact]
    public void A_glitch_shorter_than_the_debounce_is_never_seen()
    {
        _bench.Push("480i-cvbs");
        _bench.Poll(200);
        _bench.Model.Plug(false);
        Assert.Equal(LoadState.Present, _bench.Poll(100).Health.Load);
        _bench.Model.Plug(true);
        Assert.Equal(LoadState.Present, _bench.Poll(100).Health.Load);
    }

    [Fact]
    public void Load_is_unknown_while_detection_is_off_or_new_and_is_never_drift()
    {
        Assert.Equal(LoadState.Unknown, _bench.Poll(500).Health.Load);
        Assert.Equal(LoadState.Unknown, _bench.Set("mode=auto").Health.Load);
        Assert.Equal(LoadState.Present, _bench.Poll(200).Health.Load);
        _bench.Model.Plug(false);
        var unplugged = _bench.Poll(200);
        Assert.Equal(LoadState.Absent, unplugged.Health.Load);
        Assert.True(unplugged.Drift.IsEmpty);
        Assert.Equal(["0103"], _bench.Writes);
    }

    [Fact]
    public void Going_from_full_to_auto_enables_detection_before_it_lets_go()
    {
        _bench.Set("mode=full");
        _bench.Set("mode=auto");
        Assert.Equal(["0003", "0103", "0000"], _bench.Writes);
    }
}
