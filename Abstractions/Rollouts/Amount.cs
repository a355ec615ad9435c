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
        var valid = decimal.TryParse(
            isPercent ? trimmed[..^1].TrimEnd() : trimmed,
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out var value
        );
        return valid && (isPercent ? value <= 100 : value <= int.MaxValue && value.Scale == 0)
            ? new Amount(value, isPercent)
            : throw new InvalidInputException(
                $"{Choices.Quote(text)} is not an amount: use a whole number of chips, or 0% to 100%."
            );
    }

    public decimal Of(long chips) => IsPercent ? Value * chips / 100 : Value;

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture) + (IsPercent ? "%" : "");
}
