using System.Numerics;
using Fleet.Chips.Dsp;
using Fleet.Chips.Signals;
using Fleet.Chips.Video;

namespace Fleet.Chips.Prediction;

internal static class AnalogRendering
{
    /// <summary>A wire that the chip does not carry reaches the display untouched.</summary>
    public static Picture Render(AnalogPath path, Feed feed, Picture picture)
    {
        var format = feed.Format;
        var bench = new VideoBench(path, feed);
        var source = new LineEncoder(feed, samplesPerPixel: 1);
        var display = new LineDecoder(feed);
        var separated = feed.Signal.HasSubcarrier() ? Signal.Yc : feed.Signal;
        var shown = Feed.WiresOf(feed.Wires.Contains(Wire.Cvbs) ? Signal.Cvbs : separated);
        var wires = shown.ToDictionary(wire => wire, _ => new float[format.TotalWidth]);
        var channels = feed.Wires.ToList();
        var row = new Vector3[format.Width];
        var result = Picture.Black(format.Width, format.Height);
        var voltsOut = (float)(path.Gain * path.InputScale);
        for (var y = 0; y < format.Height; y++)
        {
            picture.ReadRow(y, format.Height, row);
            bench.Load(row, y);
            if (y == 0)
            {
                bench.Settle();
            }
            else
            {
                bench.Run();
            }
            foreach (var (wire, pixels) in wires)
            {
                if (channels.IndexOf(wire) is >= 0 and var channel)
                {
                    bench.Sample(channel, pixels);
                    foreach (ref var level in pixels.AsSpan())
                    {
                        level /= voltsOut;
                    }
                }
                else
                {
                    source.Encode(row, y, wire, pixels);
                }
            }

            display.Decode(wires, y, row);
            result.WriteRow(y, row);
        }

        return result;
    }
}
