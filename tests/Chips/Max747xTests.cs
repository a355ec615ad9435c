namespace Fleet.Tests.Chips;

public class Max747xTests
{
    [Theory]
    [InlineData("", 0x03)]
    [InlineData("00", 0x13)]
    [InlineData("0001", 0x03)]
    [InlineData("03", 0x07)]
    [InlineData("0302", 0x03)]
    [InlineData("04", 0x01)]
    [InlineData("0405", 0x03)]
    [InlineData("06", 0x02)]
    [InlineData("0607", 0x03)]
    [InlineData("09", 0x83)]
    [InlineData("0908", 0x03)]
    [InlineData("0B", 0x43)]
    [InlineData("0B0A", 0x03)]
    [InlineData("0D", 0x23)]
    [InlineData("0D0C", 0x03)]
    [InlineData("0F", 0x0B)]
    [InlineData("0F0E", 0x03)]
    public void Commands_of_table_3_set_the_status_bits_of_table_5(string commands, byte status)
    {
        using var bench = new Bench("max7469");
        Array.ForEach(Convert.FromHexString(commands), bench.I2c.WriteByte);
        Assert.Equal([status], bench.WriteRead(0x11));
    }

    [Theory]
    [InlineData(0x14, 0x00)]
    [InlineData(0x15, 0x40)]
    [InlineData(0x16, 0x80)]
    public void The_channel_register_follows_table_7_and_the_driver_clears_its_dont_care_bits(
        byte command,
        uint channel
    )
    {
        using var bench = new Bench("max7472");
        bench.I2c.WriteByte(command);
        Assert.NotEqual(0, bench.WriteRead(0x17)[0] & 0x3F);
        Assert.Equal(channel, bench.Registers["channel"]);
    }

    [Fact]
    public void A_software_reset_leaves_frequency_and_channel_alone()
    {
        using var bench = new Bench("max7473");
        bench.I2c.Write([0x09, 0x00, 0x12, 90, 0x15, 0x10]);
        Assert.Equal(
            new()
            {
                ["status"] = 0x03,
                ["frequency"] = 90,
                ["channel"] = 0x40,
            },
            bench.Registers
        );
    }

    [Fact]
    public void A_frequency_load_without_its_data_byte_changes_nothing()
    {
        using var bench = new Bench("max7472");
        bench.I2c.WriteByte(0x12);
        Assert.Equal([255], bench.WriteRead(0x13));
    }

    [Fact]
    public void A_read_after_a_stop_gets_no_register()
    {
        using var bench = new Bench("max7472");
        bench.I2c.WriteByte(0x11);
        Assert.Equal(0xFF, bench.I2c.ReadByte());
    }

    [Fact]
    public void The_parts_without_a_multiplexer_have_no_channel_register()
    {
        using var bench = new Bench("max7470");
        Assert.Equal([0xFF], bench.WriteRead(0x17));
        Assert.Equal(["status", "frequency"], bench.Registers.Keys);
    }

    [Fact]
    public void The_driver_sends_only_differences_and_wakes_the_chip_last()
    {
        using var bench = new Bench("max7472");
        bench.Set("clamp2=high cutoffCode=40 power=off");
        bench.Set("power=on input=c cutoffCode=40");
        bench.Set("input=c");
        Assert.Equal(["00", "1228", "16", "01"], bench.Writes);
    }
}
