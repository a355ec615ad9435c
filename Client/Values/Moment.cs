using System.Globalization;

namespace Fleet.Client;

/// <summary>A point in time, given outright or as how long ago it was by the silo's clock.</summary>
/// <param name="Text">Such as <c>2026-03-01T12:00:00Z</c>, or <c>2h</c>.</param>
public readonly record struct Moment(string Text)
{
    /// <summary>That very time.</summary>
    public static implicit operator Moment(DateTimeOffset time) =>
        new(time.UtcDateTime.ToString("O", CultureInfo.InvariantCulture));

    /// <summary>So long before the silo's present.</summary>
    public static Moment Ago(Duration duration) => new(duration.Word);

    /// <inheritdoc/>
    public override string ToString() => Text;
}
