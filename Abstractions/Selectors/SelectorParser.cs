using System.Text;
using Fleet.Abstractions.Chips;
using Fleet.Chips;
using Fleet.Input;

namespace Fleet.Abstractions.Selectors;

internal sealed class SelectorParser(string text)
{
    private const int MostRequirements = 64;
    private const int MostValues = 2000;
    private const string Forms = "Valid forms: key=value, key!=value, key in (a,b), key notin (a,b), key, !key.";

    private int _at;
    private int _values;

    private bool AtEnd => _at == text.Length;

    public static bool IsBare(char character) =>
        char.IsLetterOrDigit(character) || character is '.' or '_' or '-' or '/' or ':' or '@' or '+';

    public List<Requirement> Parse()
    {
        if (text.Length > Selector.LongestText)
        {
            throw new InvalidInputException(
                $"a selector has at most {Selector.LongestText} characters, and this one has {text.Length}."
            );
        }

        var requirements = new List<Requirement>();
        do
        {
            if (requirements.Count == MostRequirements)
            {
                throw Error($"a selector has at most {MostRequirements} requirements.");
            }

            requirements.Add(ReadRequirement());
        } while (Take(","));

        if (!AtEnd)
        {
            throw Expected("a comma or the end", "Put a value with spaces or punctuation in double quotes. ");
        }

        return requirements;
    }

    private Requirement ReadRequirement()
    {
        if (Take("!"))
        {
            return new Requirement(ReadKey(), null, Negated: true);
        }

        var key = ReadKey();
        var negated = Take("!=");
        if (negated || Take("==") || Take("="))
        {
            return new Requirement(key, [ReadValue(key, mayBeEmpty: true)], negated);
        }

        if (AtEnd || text[_at] == ',')
        {
            return new Requirement(key, null, Negated: false);
        }

        negated = Take("notin");
        if (negated || Take("in"))
        {
            return new Requirement(key, ReadSet(key), negated);
        }

        throw Expected("=, !=, in, notin or a comma");
    }

    private List<string> ReadSet(string key)
    {
        if (!Take("("))
        {
            throw Expected("an opening bracket");
        }

        var values = new List<string>();
        do
        {
            values.Add(ReadValue(key, mayBeEmpty: false));
        } while (Take(","));

        if (!Take(")"))
        {
            throw Expected("a comma or a closing bracket");
        }

        return values;
    }

    private string ReadKey()
    {
        SkipSpaces();
        var start = _at;
        var key = ReadBare();
        if (key.Length == 0)
        {
            throw Expected("a key");
        }

        return LabelRules.BuiltInKeys.FirstOrDefault(builtIn => builtIn.Equals(key, StringComparison.OrdinalIgnoreCase))
            ?? From(start, () => LabelRules.Key(key));
    }

    private string ReadValue(string key, bool mayBeEmpty)
    {
        SkipSpaces();
        var start = _at;
        var value = Take("\"") ? ReadQuoted(start) : ReadBare();
        if (_at == start && !mayBeEmpty)
        {
            throw Expected("a value");
        }

        if (++_values > MostValues)
        {
            throw Error($"a selector has at most {MostValues} values.");
        }

        return From(start, () => Normalise(key, value));
    }

    /// <summary>
    /// A mistyped built-in value is refused, because <c>part!=max7427</c> would quietly match every chip.
    /// </summary>
    private static string Normalise(string key, string value) =>
        key switch
        {
            "id" or "agent" or "preset" => LabelRules.Value(value).ToLowerInvariant(),
            "part" => Parts.Find(value).Name,
            "simulated" => Choices.Pick(key, value, ["true", "false"], word => word),
            "connection" => Words.Parse<Connection>(value, key).Word(),
            "sync" => Words.Parse<SyncState>(value, key).Word(),
            "load" => Words.Parse<LoadState>(value, key).Word(),
            "lock" => Words.Parse<LockState>(value, key).Word(),
            _ => LabelRules.Value(value),
        };

    private string ReadBare()
    {
        var start = _at;
        while (!AtEnd && IsBare(text[_at]))
        {
            _at++;
        }

        return text[start.._at];
    }

    private string ReadQuoted(int start)
    {
        var value = new StringBuilder();
        while (!AtEnd)
        {
            var character = text[_at++];
            if (character == '"')
            {
                return value.ToString();
            }

            var isEscape = character == '\\' && !AtEnd && text[_at] is '"' or '\\';
            value.Append(isEscape ? text[_at++] : character);
        }

        _at = start;
        throw Error("this quote is never closed.");
    }

    private bool Take(string token)
    {
        SkipSpaces();
        var found = text.AsSpan(_at).StartsWith(token, StringComparison.OrdinalIgnoreCase);
        _at += found ? token.Length : 0;
        return found;
    }

    private void SkipSpaces()
    {
        while (!AtEnd && char.IsWhiteSpace(text[_at]))
        {
            _at++;
        }
    }

    private string From(int start, Func<string> check)
    {
        try
        {
            return check();
        }
        catch (InvalidInputException error)
        {
            _at = start;
            throw Error(error.Message);
        }
    }

    private InvalidInputException Expected(string what, string hint = "") =>
        Error($"expected {what}, but found {(AtEnd ? "the end" : Choices.Quote(text[_at..]))}. {hint}{Forms}");

    private InvalidInputException Error(string cause) => new($"at column {_at + 1} of {Choices.Quote(text)}: {cause}");
}
