using System.Text;

namespace Fleet.Input;

/// <param name="Number">As a spreadsheet shows it.</param>
/// <param name="Labels">Null for an empty cell, which means that the chip has no such label.</param>
public sealed record SheetRow(int Number, string Chip, Dictionary<string, string?> Labels);

/// <param name="Rows">Read from the text again each time that they are enumerated.</param>
public sealed record CheckedSheet(IReadOnlyDictionary<string, int> RowOfChip, IEnumerable<SheetRow> Rows);

/// <summary>Labels as a spreadsheet: an <c>id</c> column, and a column for each label.</summary>
public static class LabelSheet
{
    public const int MostBytes = 64 << 20;
    public const int MostRows = 2_000_000;
    public const int MostColumns = 1000;

    /// <summary>All rows at once. <see cref="Open"/> needs far less memory.</summary>
    /// <param name="faults">Gets a line for each fault, with its row and column.</param>
    public static List<SheetRow> Read(
        ReadOnlySpan<byte> file,
        IReadOnlyCollection<string> knownKeys,
        SheetFaults faults
    ) => [.. Open(file, knownKeys, faults).Rows];

    /// <summary>Checks the whole sheet, and keeps only its text and its ids.</summary>
    /// <param name="knownKeys">
    /// A heading takes the case of the key that the fleet already has, and is otherwise lower case.
    /// </param>
    /// <param name="faults">Gets a line for each fault, with its row and column.</param>
    public static CheckedSheet Open(ReadOnlySpan<byte> file, IReadOnlyCollection<string> knownKeys, SheetFaults faults)
    {
        var table = SheetTable.Find(TextDecoder.Decode(file));
        var rowOfChip = new Dictionary<string, int>();
        var rows = 0;
        foreach (var row in Rows(table, knownKeys, faults))
        {
            if (++rows > MostRows)
            {
                throw new InvalidInputException($"a sheet has at most {MostRows:N0} rows.");
            }

            if (!rowOfChip.TryAdd(row.Chip, row.Number))
            {
                faults.Add(row.Number, "id", $"{row.Chip} is also in row {rowOfChip[row.Chip]}.");
            }
        }

        return new CheckedSheet(rowOfChip, Rows(table, knownKeys, new SheetFaults()));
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

    private static IEnumerable<SheetRow> Rows(
        SheetTable table,
        IReadOnlyCollection<string> knownKeys,
        SheetFaults faults
    )
    {
        string?[]? keys = null;
        foreach (var (cells, number) in table.Records(faults).TakeWhile(_ => !faults.IsFull))
        {
            if (keys is null)
            {
                keys = ReadHeader(cells, number, knownKeys, faults);
            }
            else if (cells.Any(cell => cell.Length > 0) && ReadRow(cells, number, keys, faults) is { } row)
            {
                yield return row;
            }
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

            var key = SheetTable.IsId(heading)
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
        var labels = new Dictionary<string, string?>(cells.Length - 1);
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
