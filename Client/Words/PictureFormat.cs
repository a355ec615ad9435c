using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>A picture's file format.</summary>
/// <param name="Word">As the silo spells it. A newer silo may use words that have no member here.</param>
[JsonConverter(typeof(WordConverter<PictureFormat>))]
public readonly record struct PictureFormat(string Word) : IWord
{
    /// <summary>PNG.</summary>
    public static PictureFormat Png => new("png");

    /// <summary>JPEG.</summary>
    public static PictureFormat Jpeg => new("jpeg");

    /// <inheritdoc/>
    public override string ToString() => Word;
}
