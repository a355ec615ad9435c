using System.Numerics;
using Fleet.Chips.Video;

namespace Fleet.Chips.Signals;

/// <summary>
/// A video source: turns a row of a picture into the volts on each wire, with sync and burst. Blanking is 0 V, and each
/// pixel is held as a DAC holds it.
/// </summary>
public sealed class LineEncoder(Feed feed, int samplesPerPixel)
{
    private const float LogicHigh = 3.3f;

    private readonly LineLayout _layout = LineLayout.Of(feed.Format);
    private readonly Colour _colour = Colour.Of(feed.Format, feed.Signal);
    private readonly Subcarrier _subcarrier = new(feed.Format);
    private readonly Complex[] _chroma = new Complex[feed.Format.TotalWidth];

    public int SamplesPerLine => feed.Format.TotalWidth * samplesPerPixel;

    public float SyncTip => _colour.SyncTip;

    /// <param name="row">Red, green and blue from 0 to 1, for each active pixel.</param>
    public void Encode(ReadOnlySpan<Vector3> row, int line, Wire wire, Span<float> samples)
    {
        samples.Clear();
        if (feed.HasSync(wire))
        {
            Pixels(samples, 0, _layout.Sync).Fill(_colour.SyncTip);
            Pixels(samples, _layout.Sync, _layout.TriLevel ? _layout.Sync : 0).Fill(-_colour.SyncTip);
        }

        for (var x = 0; x < row.Length && wire != Wire.C; x++)
        {
            Pixels(samples, _layout.ActiveStart + x, 1).Fill(Level(row[x], wire));
        }

        if (wire is Wire.C or Wire.Cvbs)
        {
            AddChroma(row, line, samples);
        }
    }

    /// <summary>The separate horizontal sync, at logic levels.</summary>
    public float[] SyncPin(SyncPolarity polarity)
    {
        var samples = new float[SamplesPerLine];
        (
            polarity == SyncPolarity.Positive
                ? Pixels(samples, 0, _layout.Sync)
                : samples.AsSpan(_layout.Sync * samplesPerPixel)
        ).Fill(LogicHigh);
        return samples;
    }

    private float Level(Vector3 rgb, Wire wire) =>
        wire switch
        {
            Wire.R => rgb.X * _colour.White,
            Wire.G => rgb.Y * _colour.White,
            Wire.B => rgb.Z * _colour.White,
            Wire.Pb => _colour.ToYPbPr(rgb).Y * _colour.White,
            Wire.Pr => _colour.ToYPbPr(rgb).Z * _colour.White,
            _ => _colour.Black + (_colour.ToYPbPr(rgb).X * _colour.Swing),
        };

    private void AddChroma(ReadOnlySpan<Vector3> row, int line, Span<float> samples)
    {
        Array.Clear(_chroma);
        for (var x = 0; x < row.Length; x++)
        {
            var parts = _colour.ToYPbPr(row[x]);
            var scale = _colour.ChromaScale * _colour.Swing;
            _chroma[_layout.ActiveStart + x] = _subcarrier.Switch(
                new Complex(parts.Y * scale.X, parts.Z * scale.Y),
                line
            );
        }

        var turn = _subcarrier.Phase(0, 1.0 / samplesPerPixel);
        for (var pixel = _subcarrier.BurstStart; pixel < _chroma.Length; pixel++)
        {
            var rotating =
                (pixel < _subcarrier.BurstEnd ? _subcarrier.Burst(line) : Subcarrier.Smooth(_chroma, pixel))
                * _subcarrier.Phase(line, pixel);
            foreach (ref var sample in Pixels(samples, pixel, 1))
            {
                sample += (float)rotating.Imaginary;
                rotating *= turn;
            }
        }
    }

    private Span<float> Pixels(Span<float> samples, int first, int count) =>
        samples.Slice(first * samplesPerPixel, count * samplesPerPixel);
}
