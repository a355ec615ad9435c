using System.Numerics;
using Fleet.Chips.Prediction;
using Fleet.Chips.Registers;
using Fleet.Chips.Signals;
using static Fleet.Chips.Max9247.Max9247Pins;

namespace Fleet.Chips.Max9247;

/// <summary>Serializer, cable and deserializer. A PLL that cannot lock sends nothing.</summary>
internal sealed class Max9247SignalPath(RegisterBits pins) : ISignalPath
{
    private const int Levels = 63;

    public Measurements Measure(Feed feed)
    {
        if (!Running.IsSet(pins))
        {
            return new Measurements { Off = "the link is switched off" };
        }

        var bars = TestPattern.Bars.Draw(feed.Format, height: 1);
        var range = Ranges[Rng.Of(pins)];
        var received = Render(feed with { Format = feed.Format with { Height = 1 } }, bars);
        return new Measurements
        {
            LinkRange = $"{range.LeastMhz} to {range.MostMhz} MHz",
            LinkCarries = bars.Rgb.Zip(received.Rgb).All(level => Math.Abs(level.First - level.Second) <= 255 / Levels),
        };
    }

    public Picture Render(Feed feed, Picture picture)
    {
        var format = feed.Format;
        var layout = LineLayout.Of(feed.Format);
        var result = Picture.Black(format.Width, format.Height);
        var row = new Vector3[format.Width];
        var received = new Vector3[format.Width];
        var serializer = new Serializer();
        var cable = new NoisyCable(feed.BitErrorRate, seed: 9247);
        var deserializer = new Deserializer();
        for (var y = 0; y < format.Height && Running.IsSet(pins) && Accepts(pins, format.PixelClockMhz); y++)
        {
            picture.ReadRow(y, format.Height, row);

            // The line ends with its active pixels, and runs on until the serializer has let the last of them out.
            for (var x = format.Width - format.TotalWidth; x < format.Width + Serializer.DelayClocks; x++)
            {
                var active = x >= 0 && x < row.Length;
                var inSync = x >= -layout.ActiveStart && x < layout.Sync - layout.ActiveStart;
                var word = new ParallelWord(active, active ? Pack(row[x]) : 0, inSync ? 1u : 0);
                var output = deserializer.Receive(cable.Carry(serializer.Send(word)));
                if (x >= Serializer.DelayClocks)
                {
                    received[x - Serializer.DelayClocks] = output.DataEnable ? Unpack(output.Rgb) : default;
                }
            }

            result.WriteRow(y, received);
        }

        return result;
    }

    private static uint Pack(Vector3 rgb)
    {
        var levels = (rgb * Levels) + new Vector3(0.5f);
        return (uint)levels.X | ((uint)levels.Y << 6) | ((uint)levels.Z << 12);
    }

    private static Vector3 Unpack(uint bits) =>
        new Vector3(bits & Levels, (bits >> 6) & Levels, (bits >> 12) & Levels) / Levels;
}
