using System.Numerics;
using Fleet.Chips.Dsp;
using Fleet.Chips.Signals;

namespace Fleet.Chips.Prediction;

public static class ClampMeter
{
    private const int MostLines = 5000;

    /// <summary>
    /// Steps the source's DC level, and counts the lines until channel 1's black is back within 1% of the step.
    /// </summary>
    public static int SettlingLines(AnalogPath path, Feed feed, float stepVolts)
    {
        var bench = new VideoBench(path, feed);
        var black = new Vector3[feed.Format.Width];
        var pixels = new float[feed.Format.TotalWidth];
        float Level()
        {
            bench.Run();
            bench.Sample(channel: 0, pixels);
            return pixels[bench.Layout.Porch];
        }

        bench.Load(black, line: 0);
        bench.Settle();
        bench.Settle();
        var rest = Level();
        bench.Load(black, line: 0, addedVolts: stepVolts);
        var tolerance = 0.01 * Math.Abs(stepVolts) * path.Gain * path.InputScale;
        return 1 + Enumerable.Range(0, MostLines).TakeWhile(_ => Math.Abs(Level() - rest) > tolerance).Count();
    }
}
