using System.Globalization;

namespace Fleet.Cli.Output;

/// <summary>Values as a table shows them.</summary>
internal static class Cells
{
    public const string Nothing = "-";

    public static string[] Row(params object?[] values) => Array.ConvertAll(values, Text);

    public static string Text(object? value) =>
        value switch
        {
            null => Nothing,
            DateTimeOffset time => time.LocalDateTime.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? Nothing,
        };

    /// <summary>Null stays null, for a fact that is then left out.</summary>
    public static string? Maybe(object? value) => value is null ? null : Text(value);

    public static string Pairs<T>(IReadOnlyDictionary<string, T> entries) =>
        string.Join(',', entries.Select(entry => $"{entry.Key}={entry.Value}"));

    public static string Targets(string selector) => selector.Length > 0 ? selector : "(all)";
}
