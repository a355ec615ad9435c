using System.Globalization;
using Fleet.Input;

namespace Fleet.Abstractions.Rollouts;

/// <summary>A number of chips, or a percentage of them.</summary>
public readonly record struct Amount(decimal Value, bool IsPercent)
{
    public static Amount Parse(string text)
    {
        var trimmed = text.Trim();
        var isPercent = trimmed.EndsWith('%');
        var digits = isPercent ? trimmed[..^1].TrimEnd() : trimmed;
        var isNumber = decimal.TryParse(
            digits,
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out var value
        );
        var inRange = isPercent ? value <= 100 : value <= int.MaxValue && value.Scale == 0;
        if (!isNumber || !inRange)
        {
            throw new InvalidInputException(
                $"{Choices.Quote(text)} is not an amount: use a whole number of chips, or 0% to 100%."
            );
        }

        return new Amount(value, isPercent);
    }

    public decimal Of(long chips) => IsPercent ? Value * chips / 100 : Value;

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture) + (IsPercent ? "%" : "");
}
