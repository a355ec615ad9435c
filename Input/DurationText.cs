using System.Globalization;
using System.Text.RegularExpressions;

namespace Fleet.Input;

/// <summary>Durations as users write them: <c>250ms</c>, <c>30s</c>, <c>1h30m</c>.</summary>
public static partial class DurationText
{
    private static readonly (string Unit, long Milliseconds)[] Units =
    [
        ("d", 86_400_000),
        ("h", 3_600_000),
        ("m", 60_000),
        ("s", 1000),
        ("ms", 1),
    ];

    public static TimeSpan Parse(string text, TimeSpan least, TimeSpan most)
    {
        var trimmed = text.Trim().ToLowerInvariant();
        var match = Pattern().Match(trimmed == "0" ? "0s" : trimmed);
        if (!match.Success)
        {
            throw new InvalidInputException(
                $"{Choices.Quote(text)} is not a duration. Write a number and a unit (ms, s, m, h, d), such as 30s."
            );
        }

        var milliseconds = match
            .Groups["number"]
            .Captures.Zip(match.Groups["unit"].Captures)
            .Sum(term =>
                double.Parse(term.First.Value, CultureInfo.InvariantCulture)
                * Units.First(u => u.Unit == term.Second.Value).Milliseconds
            );
        if (milliseconds >= least.TotalMilliseconds && milliseconds <= most.TotalMilliseconds)
        {
            return TimeSpan.FromMilliseconds((long)Math.Round(milliseconds));
        }

        throw new InvalidInputException(
            $"{Choices.Quote(text)} is out of range: use {Format(least)} to {Format(most)}."
        );
    }

    public static string Format(TimeSpan duration)
    {
        var milliseconds = (long)Math.Ceiling(duration.TotalMilliseconds);
        if (milliseconds == 0)
        {
            return "0s";
        }

        var (unit, size) = Units.First(u => milliseconds % u.Milliseconds == 0);
        return $"{milliseconds / size}{unit}";
    }

    [GeneratedRegex(@"^(?:(?<number>[0-9]{1,12}(?:\.[0-9]{1,6})?) ?(?<unit>ms|s|m|h|d)){1,5}\z")]
    private static partial Regex Pattern();
}
