using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace Fleet.Input;

/// <param name="Number">As a spreadsheet shows it.</param>
/// <param name="Labels">Null for an empty cell, which means that the chip has no such label.</param>
public sealed record SheetRow(int Number, string Chip, Dictionary<string, string?> Labels);

/// <summary>Labels as a spreadsheet: an <c>id</c> column, and a column for each label.</summary>
public static class LabelSheet
{
    public const int MostBytes = 64 << 20;
    public const int MostRows = 2_000_000;
    public const int MostColumns = 1000;

    private const int MostLinesAboveHeader = 100;
    private const int LongestField = 64 * 1024;

    /// <param name="knownKeys">
    /// A heading takes the case of the key that the fleet already has, and is otherwise lower case.
    /// </param>
    /// <param name="faults">Gets a line for each fault, with its row and column.</param>
    public static List<SheetRow> Read(
        ReadOnlySpan<byte> file,
        IReadOnlyCollection<string> knownKeys,
        SheetFaults faults
    )
    {
        var (table, delimiter, rowsAbove) = FindTable(TextDecoder.Decode(file));
        var rows = new List<SheetRow>();
        var seen = new Dictionary<string, int>();
        string?[]? keys = null;
        foreach (var (cells, number) in Records(table, delimiter, rowsAbove, faults).TakeWhile(_ => !faults.IsFull))
        {
            if (keys is null)
            {
                keys = ReadHeader(cells, number, knownKeys, faults);
            }
            else if (cells.Any(cell => cell.Length > 0) && ReadRow(cells, number, keys, faults) is { } row)
            {
                if (rows.Count == MostRows)
                {
                    throw new InvalidInputException($"a sheet has at most {MostRows:N0} rows.");
                }

                rows.Add(row);
                if (!seen.TryAdd(row.Chip, number))
                {
                    faults.Add(number, "id", $"{row.Chip} is also in row {seen[row.Chip]}.");
                }
            }
        }

        return rows;
    }

    public static byte[] Write(
        IReadOnlyList<string> keys,
        IEnumerable<(string Chip, IReadOnlyDictionary<string, string> Labels)> chips
    )
    {
        IEnumerable<string> Cells((string Chip, IReadOnlyDictionary<string, string> Labels) row) =>
            keys.Select(key => row.Labels.TryGetValue(key, out var value) ? SheetWriter.Mark(value) : "")
                .Prepend(SheetWriter.Mark(row.Chip));

        var text = SheetWriter.Write(chips.Select(Cells).Prepend(keys.Prepend("id")));

        // Excel reads UTF-8 only after a byte-order mark, which other readers dislike. Plain ASCII needs none.
        var bytes = Encoding.UTF8.GetBytes(text);
        return Ascii.IsValid(bytes) ? bytes : [.. Encoding.UTF8.Preamble, .. bytes];
    }

    private static bool IsId(string heading) => heading.Trim().Equals("id", StringComparison.OrdinalIgnoreCase);

    /// <summary>The header is the first line with an <c>id</c> cell. What stands above it is a title.</summary>
    private static (string Table, string Delimiter, int RowsAbove) FindTable(string text)
    {
        string[] delimiters = [",", ";", "\t", "|"];
        var rowsAbove = 0;
        var at = 0;
        for (var lines = 0; at < text.Length && lines < MostLinesAboveHeader; lines++)
        {
            var end = text.AsSpan(at).IndexOfAny('\r', '\n') is >= 0 and var length ? at + length : text.Length;
            var line = text[at..Math.Min(end, at + (2 * LongestField))];
            if (
                lines == 0
                && line.Trim('"', ' ') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var named and not '"', ..]
            )
            {
                delimiters = [$"{named}"];
            }
            else if (DelimiterOfHeader(line, delimiters) is { } found)
            {
                return (text[at..], found, rowsAbove);
            }
            else
            {
                rowsAbove++;
            }

            at = end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }

        throw new InvalidInputException(
            "the sheet has no header with an 'id' column. Its cells must be separated by commas, semicolons or tabs."
        );
    }

    /// <summary>The delimiter that splits the line into the most cells, one of which is <c>id</c>.</summary>
    private static string? DelimiterOfHeader(string line, string[] delimiters) =>
        delimiters
            .Where(delimiter => line.Split(delimiter).Any(cell => IsId(cell.Trim().Trim('"'))))
            .MaxBy(delimiter => line.Split(delimiter).Length);

    private static IEnumerable<(string[] Cells, int Number)> Records(
        string table,
        string delimiter,
        int rowsAbove,
        SheetFaults faults
    )
    {
        var number = rowsAbove;
        using var parser = new CsvParser(
            new StringReader(table),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter,
                IgnoreBlankLines = false,
                TrimOptions = TrimOptions.Trim,

                // A quote inside a cell, as in 24" screen, is only text. One that opens a cell and is not closed
                // swallows the rows below.
                BadDataFound = bad =>
                    faults.AddIf(bad.Field.TrimStart().StartsWith('"'), number, "a cell's quotes do not pair up."),
            }
        );
        while (parser.Read())
        {
            number++;
            if (parser.Count > MostColumns)
            {
                throw new InvalidInputException($"row {number}: a sheet has at most {MostColumns} columns.");
            }

            yield return (parser.Record ?? [], number);
        }
    }

    private static string?[] ReadHeader(
        string[] cells,
        int number,
        IReadOnlyCollection<string> knownKeys,
        SheetFaults faults
    )
    {
        var keys = new string?[cells.Length];
        for (var column = 0; column < cells.Length; column++)
        {
            var heading = cells[column].Trim();
            if (heading.Length == 0)
            {
                continue;
            }

            var key = IsId(heading)
                ? "id"
                : faults.Check(number, $"{column + 1}", () => KeyFor(LabelRules.Key(heading), knownKeys));
            if (key is not null && keys.Contains(key))
            {
                faults.Add(number, $"{column + 1}", $"there are two columns named {key}.");
            }

            keys[column] = key ?? "";
        }

        if (!keys.Contains("id"))
        {
            throw new InvalidInputException($"row {number}: the header has no 'id' column.");
        }

        return keys;
    }

    private static string KeyFor(string heading, IReadOnlyCollection<string> knownKeys)
    {
        if (knownKeys.Contains(heading))
        {
            return heading;
        }

        return knownKeys.Where(key => key.Equals(heading, StringComparison.OrdinalIgnoreCase)).ToList() switch
        {
            [] => heading.ToLowerInvariant(),
            [var only] => only,
            var several => throw new InvalidInputException(
                $"'{heading}' could mean {string.Join(" or ", several)}. Write it in the case of one of them."
            ),
        };
    }

    /// <summary>Cells that a short row lacks say nothing, and leave their labels alone.</summary>
    private static SheetRow? ReadRow(string[] cells, int number, string?[] keys, SheetFaults faults)
    {
        var labels = new Dictionary<string, string?>();
        for (var column = 0; column < cells.Length; column++)
        {
            var key = keys.ElementAtOrDefault(column);
            var cell = cells[column];
            if (key is null && cell.Length > 0)
            {
                faults.Add(
                    number,
                    $"{column + 1}",
                    $"{Choices.Quote(cell)} stands under no heading. "
                        + "Put a value that holds the separator in double quotes."
                );
            }
            else if (key is not (null or "" or "id"))
            {
                labels[key] =
                    cell.Length == 0
                        ? null
                        : faults.Check(number, key, () => LabelRules.Value(SheetWriter.Unmark(cell)));
            }
        }

        var chip = faults.Check(number, "id", () =>
            Names.ChipId(SheetWriter.Unmark(cells.ElementAtOrDefault(Array.IndexOf(keys, "id")) ?? ""))
        );
        return chip is null ? null : new SheetRow(number, chip, labels);
    }
}
