using Fastenshtein;

namespace Fleet.Input;

/// <summary>Words the refusal of a name that is not among the valid ones.</summary>
public static class Choices
{
    private const int MostListed = 100;
    private const int MostQuoted = 80;

    public static string Unknown(string what, string given, IEnumerable<string> valid)
    {
        var names = valid.ToList();
        var hint = Nearest(given, names) is { } nearest ? $" Did you mean '{nearest}'?" : "";
        var more = names.Count > MostListed ? $" and {names.Count - MostListed} more" : "";
        var list =
            names.Count == 0
                ? " There are none."
                : $" Valid choices: {string.Join(", ", names.Take(MostListed))}{more}.";
        return $"unknown {what} {Quote(given)}.{hint}{list}";
    }

    /// <summary>Finds the item with this name, whatever its case and the spaces around it.</summary>
    public static T Pick<T>(string what, string given, IReadOnlyList<T> items, Func<T, string> nameOf)
    {
        var name = given.Trim();
        foreach (var item in items)
        {
            if (string.Equals(nameOf(item), name, StringComparison.OrdinalIgnoreCase))
            {
                return item;
            }
        }

        throw new InvalidInputException(Unknown(what, given, items.Select(nameOf)));
    }

    /// <summary>Quotes a user's text for a one-line message.</summary>
    public static string Quote(string text) =>
        $"'{OneLine(text, MostQuoted)}{(text.Length > MostQuoted ? "..." : "")}'";

    /// <summary>Text from outside, made safe to store and to log.</summary>
    public static string OneLine(string text, int longest) =>
        string.Concat(
            text.EnumerateRunes().Take(longest).Select(rune => System.Text.Rune.IsControl(rune) ? "?" : rune.ToString())
        );

    private static string? Nearest(string given, List<string> names)
    {
        if (given.Length > MostQuoted)
        {
            return null;
        }

        var from = new Levenshtein(given.Trim().ToLowerInvariant());
        var nearest = names.MinBy(name => from.DistanceFrom(name.ToLowerInvariant()));
        return
            nearest is not null && from.DistanceFrom(nearest.ToLowerInvariant()) <= Math.Max(1, (given.Length + 2) / 3)
            ? nearest
            : null;
    }
}
