using System.Globalization;

namespace Fleet.Input;

public static class Numbers
{
    /// <summary>Reads a whole number written in decimal, or in hexadecimal after <c>0x</c>.</summary>
    public static int Parse(string text, int least, int most)
    {
        var digits = text.AsSpan().Trim();
        var parsed = digits.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
            ? long.TryParse(digits[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var number)
                && number >= 0
            : long.TryParse(
                digits,
                NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out number
            ) && !digits.EndsWith(".000", StringComparison.Ordinal); // 1.000 is a thousand in much of Europe.
        if (parsed && number >= least && number <= most)
        {
            return (int)number;
        }

        throw new InvalidInputException(
            $"{Choices.Quote(text)} is {(parsed ? "out of range" : "not a whole number")}: use {least} to {most}."
        );
    }
}
