using System.Numerics;

namespace Fleet.Chips.Max9247;

/// <summary>The 27 parallel bits of one pixel clock.</summary>
/// <param name="Rgb">18 bits, carried while <paramref name="DataEnable"/> is high.</param>
/// <param name="Control">9 bits, carried while it is low.</param>
public readonly record struct ParallelWord(bool DataEnable, uint Rgb, uint Control);

/// <summary>
/// Twenty-bit serial words in the frames of the datasheet's Tables 1 and 2. Maxim's code is proprietary, so this one is
/// Fleet's own: it has the same properties, and no real deserializer would understand it. EN0 says that the rest of the
/// word is inverted.
/// </summary>
public static class LineCode
{
    public const int WordBits = 20;

    /// <summary>
    /// Balanced, and unlike any data: EN1 equals EN0, which no video word has, and all five triples are split, which no
    /// control word has.
    /// </summary>
    public const uint ToVideo = 0b0101_010_101_010_101_001_1;
    public const uint ToControl = ~ToVideo & AllBits;

    private const uint AllBits = (1 << WordBits) - 1;
    private const int VotedBits = 5;

    /// <summary>EN1 is the opposite of EN0, which gives every word an edge to lock on.</summary>
    public static uint Video(uint rgb) => ((rgb << 2) | 0b10) & AllBits;

    public static uint Control(uint control)
    {
        var word = ((control >> VotedBits) << 16) & AllBits;
        for (var bit = 0; bit < VotedBits; bit++)
        {
            word |= ((control >> bit) & 1) * 0b111 << (1 + (3 * bit));
        }

        return word;
    }

    /// <summary>Inverts the word where that brings the running disparity, ones less zeros, back towards zero.</summary>
    public static uint Balance(uint word, ref int disparity)
    {
        var own = (2 * BitOperations.PopCount(word)) - WordBits;
        var invert = own * disparity > 0;
        disparity += invert ? -own : own;
        return invert ? ~word & AllBits : word;
    }

    public static uint ReadVideo(uint word) => Upright(word) >> 2;

    public static uint ReadControl(uint word)
    {
        var upright = Upright(word);
        var control = (upright >> 16) << VotedBits;
        for (var bit = 0; bit < VotedBits; bit++)
        {
            control |= BitOperations.PopCount((upright >> (1 + (3 * bit))) & 0b111) >= 2 ? 1u << bit : 0;
        }

        return control;
    }

    private static uint Upright(uint word) => (word & 1) == 0 ? word : ~word & AllBits;
}
