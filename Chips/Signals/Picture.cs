using System.Numerics;

namespace Fleet.Chips.Signals;

/// <param name="Rgb">Three bytes for each pixel, row by row.</param>
public sealed record Picture(int Width, int Height, byte[] Rgb)
{
    public static Picture Black(int width, int height) => new(width, height, new byte[3 * width * height]);

    /// <summary>
    /// One row of the picture as stretched to fill a screen. Each pixel is the mean of what it covers, so edges stay
    /// sharp.
    /// </summary>
    public void ReadRow(int y, int screenHeight, Span<Vector3> row)
    {
        var source = Rgb.AsSpan(3 * Width * (int)((y + 0.5) * Height / screenHeight), 3 * Width);
        var covered = (double)Width / row.Length;
        for (var x = 0; x < row.Length; x++)
        {
            var sum = Vector3.Zero;
            var from = x * covered;
            var to = Math.Min(Width, (x + 1) * covered);
            for (var pixel = (int)from; pixel < to; pixel++)
            {
                var colour = new Vector3(source[3 * pixel], source[(3 * pixel) + 1], source[(3 * pixel) + 2]);
                var overlap = Math.Min(to, pixel + 1) - Math.Max(from, pixel);
                sum += colour * (float)overlap;
            }

            row[x] = sum / (float)(255 * covered);
        }
    }

    public void WriteRow(int y, ReadOnlySpan<Vector3> row)
    {
        var target = Rgb.AsSpan(3 * Width * y, 3 * Width);
        for (var x = 0; x < row.Length; x++)
        {
            var levels = (Vector3.Clamp(row[x], Vector3.Zero, Vector3.One) * 255) + new Vector3(0.5f);
            target[3 * x] = (byte)levels.X;
            target[(3 * x) + 1] = (byte)levels.Y;
            target[(3 * x) + 2] = (byte)levels.Z;
        }
    }
}
