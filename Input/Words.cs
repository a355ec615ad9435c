using System.Collections.Frozen;
using System.Text.Json;

namespace Fleet.Input;

/// <summary>
/// The one spelling of an enum's members in the API, in files and in storage: <c>InSync</c> is <c>in-sync</c>.
/// </summary>
public static class Words
{
    public static string Word<T>(this T value)
        where T : struct, Enum => Table<T>.Words[value];

    public static IEnumerable<string> All<T>()
        where T : struct, Enum => Table<T>.Values.Select(Word);

    public static T Parse<T>(string word, string what = "value")
        where T : struct, Enum =>
        Table<T>.ByWord.TryGetValue(word, out var value) ? value : Choices.Pick(what, word, Table<T>.Values, Word);

    private static class Table<T>
        where T : struct, Enum
    {
        public static readonly T[] Values = Enum.GetValues<T>();

        public static readonly FrozenDictionary<T, string> Words = Values.ToFrozenDictionary(
            value => value,
            value => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString())
        );

        public static readonly FrozenDictionary<string, T> ByWord = Words.ToFrozenDictionary(
            pair => pair.Value,
            pair => pair.Key
        );
    }
}
