using System.Buffers.Binary;
using System.IO.Compression;
using Fleet.Input;
using StbImageSharp;

namespace Fleet.Chips.Signals;

public enum PictureFormat
{
    Png,
    Jpeg,
}

/// <summary>Reads and writes PNG and JPEG.</summary>
public static class PictureFile
{
    public const int MostBytes = 32 << 20;
    public const int LongestSide = 16_384;
    public const int MostPixels = 50_000_000;

    private const int MostJpegScans = 200;

    private static ReadOnlySpan<byte> PngSignature => [0x89, 0x50, 0x4E, 0x47, 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Refuses a file from its header and its framing, without decoding a pixel.</summary>
    public static (int Width, int Height) Inspect(byte[] file)
    {
        var isPng = file.AsSpan().StartsWith(PngSignature);
        if (!isPng && file is not [0xFF, 0xD8, 0xFF, ..])
        {
            throw new InvalidInputException("the picture is neither a PNG nor a JPEG.");
        }

        var (width, height) = isPng ? PngSize(file) : JpegSize(file);
        if (width is < 1 or > LongestSide || height is < 1 or > LongestSide || width * height > MostPixels)
        {
            throw new InvalidInputException(
                $"the picture is {width}x{height}. "
                    + $"The most is {LongestSide} on a side, and {MostPixels / 1_000_000} million pixels."
            );
        }

        var scans = isPng ? 1 : file.AsSpan().Count([(byte)0xFF, (byte)0xDA]);
        var isWhole = isPng
            ? PngChunks(file).Any(chunk => chunk.Type == "IEND")
            : file.AsSpan().LastIndexOf([(byte)0xFF, (byte)0xD9]) > file.AsSpan().IndexOf([(byte)0xFF, (byte)0xDA]);
        if (!isWhole)
        {
            throw Damaged("it ends too early");
        }

        if (scans is 0 or > MostJpegScans)
        {
            throw Damaged($"it has {scans} scans");
        }

        return ((int)width, (int)height);
    }

    /// <summary>What is transparent becomes black.</summary>
    public static Picture Read(byte[] file)
    {
        var (width, height) = Inspect(file);
        ImageResult image;
        try
        {
            CheckInflatedSize(file, most: ((8L * width) + 8) * (height + 8));
            image = ImageResult.FromMemory(file, ColorComponents.RedGreenBlueAlpha);
        }
        catch (Exception error)
            when (error
                    is InvalidOperationException
                        or InvalidDataException
                        or IndexOutOfRangeException
                        or ArgumentException
                        or NullReferenceException
            )
        {
            throw Damaged(error.Message.TrimEnd('.'));
        }

        var picture = Picture.Black(image.Width, image.Height);
        for (var i = 0; i < picture.Rgb.Length; i++)
        {
            picture.Rgb[i] = (byte)(image.Data[i + (i / 3)] * image.Data[(i / 3 * 4) + 3] / 255);
        }

        return picture;
    }

    public static byte[] Write(Picture picture, PictureFormat format = PictureFormat.Png)
    {
        var file = new MemoryStream();
        var writer = new StbImageWriteSharp.ImageWriter();
        if (format == PictureFormat.Png)
        {
            writer.WritePng(
                picture.Rgb,
                picture.Width,
                picture.Height,
                StbImageWriteSharp.ColorComponents.RedGreenBlue,
                file
            );
        }
        else
        {
            writer.WriteJpg(
                picture.Rgb,
                picture.Width,
                picture.Height,
                StbImageWriteSharp.ColorComponents.RedGreenBlue,
                file,
                quality: 95
            );
        }

        return file.ToArray();
    }

    private static InvalidInputException Damaged(string cause) => new($"the picture is damaged: {cause}.");

    private static (long Width, long Height) PngSize(byte[] file)
    {
        if (file.Length < 24 || !file.AsSpan(12).StartsWith("IHDR"u8))
        {
            throw Damaged("it has no header");
        }

        return (
            BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(16)),
            BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(20))
        );
    }

    /// <summary>
    /// The decoder's own probe says only yes or no, and says no to a picture that is merely too large.
    /// </summary>
    private static (long Width, long Height) JpegSize(byte[] file)
    {
        var at = 2;
        while (at + 9 < file.Length && file[at] == 0xFF)
        {
            var marker = file[at + 1];
            if (marker is >= 0xC0 and <= 0xC2)
            {
                return (Width: WordAt(at + 7), Height: WordAt(at + 5));
            }

            var isPadding = marker == 0xFF;
            at += isPadding ? 1 : 2 + WordAt(at + 2);
        }

        int WordAt(int position) => BinaryPrimitives.ReadUInt16BigEndian(file.AsSpan(position));

        throw Damaged("it has no baseline or progressive JPEG header");
    }

    private static IEnumerable<(string Type, ArraySegment<byte> Data)> PngChunks(byte[] file)
    {
        // A chunk is its length, its type, its data and a checksum.
        const int Framing = 12;
        var at = PngSignature.Length;
        while (at + Framing <= file.Length)
        {
            var length = BinaryPrimitives.ReadUInt32BigEndian(file.AsSpan(at));
            if (length > file.Length - at - Framing)
            {
                yield break;
            }

            var type = System.Text.Encoding.ASCII.GetString(file, at + 4, 4);
            yield return (type, new ArraySegment<byte>(file, at + 8, (int)length));
            at += Framing + (int)length;
        }
    }

    /// <summary>
    /// The decoder would inflate all that it is given, so a small file with a small header could take gigabytes.
    /// </summary>
    private static void CheckInflatedSize(byte[] file, long most)
    {
        if (!file.AsSpan().StartsWith(PngSignature))
        {
            return;
        }

        var compressed = new MemoryStream();
        foreach (var chunk in PngChunks(file).Where(chunk => chunk.Type == "IDAT"))
        {
            compressed.Write(chunk.Data);
        }

        compressed.Position = 0;
        using var inflated = new ZLibStream(compressed, CompressionMode.Decompress);
        var buffer = new byte[1 << 16];
        for (int read; (read = inflated.Read(buffer)) > 0; )
        {
            most -= read;
            if (most < 0)
            {
                throw Damaged("it holds more data than its size allows");
            }
        }
    }
}
