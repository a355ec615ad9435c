using System.Globalization;
using System.Text.Json.Serialization;

namespace Fleet.Client;

/// <summary>A length of time, given as a <see cref="TimeSpan"/> or as text.</summary>
/// <param name="Word">Such as <c>250ms</c>, <c>30s</c> or <c>2h</c>.</param>
[JsonConverter(typeof(WordConverter<Duration>))]
public readonly record struct Duration(string Word) : IWord
{
    /// <summary>Rounds up to whole milliseconds.</summary>
    public static implicit operator Duration(TimeSpan time) =>
        new(FormattableString.Invariant($"{(long)Math.Ceiling(time.TotalMilliseconds)}ms"));

    /// <summary>Reads a duration as a silo writes it: one number and one unit.</summary>
    /// <exception cref="FormatException">The text has another form.</exception>
    public TimeSpan ToTimeSpan()
    {
        var digits = Word.TrimEnd('m', 's', 'h', 'd');
        var number = long.Parse(digits, NumberStyles.None, CultureInfo.InvariantCulture);
        return Word[digits.Length..] switch
        {
            "ms" => TimeSpan.FromMilliseconds(number),
            "s" => TimeSpan.FromSeconds(number),
            "m" => TimeSpan.FromMinutes(number),
            "h" => TimeSpan.FromHours(number),
            "d" => TimeSpan.FromDays(number),
            _ => throw new FormatException($"'{Word}' is not a number and a unit."),
        };
    }

    /// <inheritdoc/>
    public override string ToString() => Word;
}
