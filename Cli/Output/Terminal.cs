using System.Text;

namespace Fleet.Cli.Output;

/// <summary>Plain aligned text, the same on a terminal and in a pipe.</summary>
internal static class Terminal
{
    public static void Line(string text = "") => Console.WriteLine(Printable(text));

    /// <summary>For what is not the command's result, and so stays out of a pipe.</summary>
    public static void Note(string text) => Console.Error.WriteLine(Printable(text));

    public static void Table(string[] headings, IEnumerable<string[]> rows) => Columns([headings, .. rows]);

    public static void Table(string[] headings, IEnumerable<string[]> rows, string whenEmpty)
    {
        var filled = rows.ToList();
        Columns(
            filled.Count == 0
                ?
                [
                    [whenEmpty],
                ]
                : [headings, .. filled]
        );
    }

    /// <summary>Names and values. A null value leaves its line out.</summary>
    public static void Facts(params IEnumerable<(string Name, string? Value)> facts) =>
        Columns(facts.Where(fact => fact.Value is not null).Select(fact => new[] { fact.Name, fact.Value! }));

    public static void Columns(IEnumerable<string[]> rows)
    {
        var cells = rows.Select(row => Array.ConvertAll(row, Printable)).ToList();
        var widths = cells.FirstOrDefault()?.Select((_, column) => cells.Max(row => row[column].Length)).ToList() ?? [];
        var text = new StringBuilder();
        foreach (var row in cells)
        {
            var padded = row.Select((cell, column) => cell.PadRight(widths[column]));
            text.AppendLine(string.Join("  ", padded).TrimEnd());
        }

        Console.Write(text);
    }

    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A label may hold anything, and must not move the cursor or recolour the terminal.</summary>
    public static string Printable(string text) =>
        text.Any(char.IsControl)
            ? string.Concat(
                text.Select(character => char.IsControl(character) ? $"\\x{(int)character:x2}" : $"{character}")
            )
            : text;
}
