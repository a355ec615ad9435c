using System.Buffers;

namespace Fleet.Input;

/// <summary>Chip ids and the names of presets, agents and the like.</summary>
public static class Names
{
    public const int LongestId = 128;
    public const int LongestName = 63;

    private static readonly SearchValues<char> Allowed = SearchValues.Create("abcdefghijklmnopqrstuvwxyz0123456789._-");

    /// <summary>Checks a name and returns it in lower case, the form in which it is stored and matched.</summary>
    public static string Parse(string what, string text, int longest = LongestName)
    {
        var name = text.Trim().ToLowerInvariant();

        // A name made of dots alone would vanish from a URL's path.
        if (name.Length > longest || name.AsSpan().ContainsAnyExcept(Allowed) || !name.AsSpan().ContainsAnyExcept('.'))
        {
            throw new InvalidInputException(
                $"{Choices.Quote(text)} is not a valid {what}: use 1 to {longest} of a-z 0-9 . _ -"
            );
        }

        return name;
    }

    public static string ChipId(string text) => Parse("chip id", text, LongestId);
}
