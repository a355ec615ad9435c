using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace Fleet.Input;

/// <summary>Writes CSV in which a spreadsheet takes text for text.</summary>
public static class SheetWriter
{
    private const char TextMark = '\'';

    public static string Write(IEnumerable<IEnumerable<string>> rows, string newLine = "\r\n")
    {
        var text = new StringWriter();
        using var csv = new CsvWriter(
            text,
            new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = newLine, ShouldQuote = Quotes }
        );
        foreach (var row in rows)
        {
            foreach (var cell in row)
            {
                csv.WriteField(cell);
            }

            csv.NextRecord();
        }

        return text.ToString();
    }

    /// <summary>Marks a value that a spreadsheet would run as a formula, or not tell from an empty cell.</summary>
    public static string Mark(string value) => NeedsMark(value) ? TextMark + value : value;

    internal static string Unmark(string cell) => cell.StartsWith(TextMark) && NeedsMark(cell) ? cell[1..] : cell;

    private static bool NeedsMark(ReadOnlySpan<char> value) =>
        value.TrimStart(TextMark) is [] or ['=' or '+' or '-' or '@' or '\t' or '\r', ..];

    /// <summary>
    /// Another locale's spreadsheet splits at semicolons, and would then find the start of a formula inside a cell.
    /// </summary>
    private static bool Quotes(ShouldQuoteArgs cell) =>
        ConfigurationFunctions.ShouldQuote(cell) || cell.Field.AsSpan().ContainsAny(";\t\r\n");
}
