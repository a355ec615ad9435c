using System.Numerics;
using Fleet.Chips.Video;

namespace Fleet.Chips.Signals;

/// <summary>
/// A display: turns one sample for each pixel of each wire back into a row. It takes black from the back porch, and the
/// colour phase from the burst.
/// </summary>
internal sealed class LineDecoder(Feed feed)
{
    /// <summary>Without a burst of this size a display shows no colour.</summary>
    private const double LeastBurst = 0.02;

    private readonly LineLayout _layout = LineLayout.Of(feed.Format);
    private readonly Colour _colour = Colour.Of(feed.Format, feed.Signal);
    private readonly Subcarrier _subcarrier = new(feed.Format);
    private readonly Complex[] _mixed = new Complex[feed.Format.TotalWidth];

    /// <param name="wires">Either CVBS alone, or Y and C, or the three of a component signal.</param>
    public void Decode(IReadOnlyDictionary<Wire, float[]> wires, int line, Span<Vector3> row)
    {
        if (feed.Signal.HasSubcarrier())
        {
            var composite = wires.GetValueOrDefault(Wire.Cvbs);
            DecodeSubcarrier(composite ?? wires[Wire.Y], composite ?? wires[Wire.C], line, row);
            return;
        }

        var isRgb = wires.ContainsKey(Wire.R);
        var first = wires[isRgb ? Wire.R : Wire.Y];
        var second = wires[isRgb ? Wire.G : Wire.Pb];
        var third = wires[isRgb ? Wire.B : Wire.Pr];
        var black = new Vector3(first[_layout.Porch], second[_layout.Porch], third[_layout.Porch]);
        for (int x = 0, pixel = _layout.ActiveStart; x < row.Length; x++, pixel++)
        {
            var levels = (new Vector3(first[pixel], second[pixel], third[pixel]) - black) / _colour.White;
            row[x] = isRgb ? levels : _colour.ToRgb(levels.X, levels.Y, levels.Z);
        }
    }

    private void DecodeSubcarrier(float[] luma, float[] chroma, int line, Span<Vector3> row)
    {
        for (var pixel = 0; pixel < _mixed.Length; pixel++)
        {
            _mixed[pixel] =
                2
                * Complex.ImaginaryOne
                * (chroma[pixel] - chroma[_layout.Porch])
                * Complex.Conjugate(_subcarrier.Phase(line, pixel));
        }

        var burst = Subcarrier.Smooth(_mixed, (_subcarrier.BurstStart + _subcarrier.BurstEnd) / 2);
        var alignment =
            burst.Magnitude < LeastBurst
                ? 0
                : Complex.FromPolarCoordinates(1, _subcarrier.Burst(line).Phase - burst.Phase);
        var scale = _colour.ChromaScale * _colour.Swing;
        for (int x = 0, pixel = _layout.ActiveStart; x < row.Length; x++, pixel++)
        {
            var found = Subcarrier.Smooth(_mixed, pixel);
            var notched =
                luma[pixel] - (ReferenceEquals(luma, chroma) ? (found * _subcarrier.Phase(line, pixel)).Imaginary : 0);
            var colour = _subcarrier.Switch(found * alignment, line);
            var brightness = (float)(notched - luma[_layout.Porch] - _colour.Black) / _colour.Swing;
            row[x] = _colour.ToRgb(brightness, (float)colour.Real / scale.X, (float)colour.Imaginary / scale.Y);
        }
    }
}
