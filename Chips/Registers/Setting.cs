using Fleet.Input;

namespace Fleet.Chips.Registers;

/// <summary>
/// A setting as users name it, and the bits behind it. This one declaration validates, encodes and decodes it.
/// </summary>
public sealed class Setting
{
    /// <summary>What a combination of bits that the datasheet does not name decodes to.</summary>
    public const string Undefined = "undefined";

    private readonly (string Name, RegisterBits Bits)[] _choices;

    private Setting(string name, string description, Field[] fields, (string, RegisterBits)[] choices)
    {
        Name = name;
        Description = description;
        Fields = fields;
        Mask = fields.Aggregate(0UL, (mask, field) => mask | field.Mask);
        _choices = choices;
    }

    public string Name { get; }

    public string Description { get; }

    public IReadOnlyList<Field> Fields { get; }

    public ulong Mask { get; }

    /// <summary>The words that the setting takes. Empty for a number.</summary>
    public IEnumerable<string> Words => _choices.Select(choice => choice.Name);

    public int? Maximum => _choices.Length == 0 ? (1 << Fields[0].Width) - 1 : null;

    public static Setting Number(string name, Field field, string description) => new(name, description, [field], []);

    /// <param name="words">The word for each value of the field, from zero.</param>
    public static Setting Choice(string name, Field field, string[] words, string description) =>
        new(name, description, [field], [.. words.Select((word, value) => (word, field.Is((uint)value)))]);

    /// <summary>A setting over several fields, declared as the datasheet's truth table.</summary>
    /// <param name="rows">A 0, 1 or X (left alone) for each field. No two rows may match the same bits.</param>
    public static Setting Table(
        string name,
        Field[] fields,
        (string Word, string Pattern)[] rows,
        string description
    ) => new(name, description, fields, [.. rows.Select(row => (row.Word, BitsOf(fields, row.Pattern)))]);

    public RegisterBits Is(int number) => Fields[0].Is(checked((uint)number));

    /// <summary>Encodes a value as a user or a preset rule gives it.</summary>
    public RegisterBits Is(string value)
    {
        if (Maximum is { } maximum)
        {
            return Is(Numbers.Parse(value, 0, maximum));
        }

        var word = value.Trim().ToLowerInvariant() switch
        {
            "true" when Words.Contains("on") => "on",
            "false" when Words.Contains("off") => "off",
            _ => value,
        };
        return Choices.Pick("value", word, _choices, choice => choice.Name).Bits;
    }

    /// <summary>
    /// The setting's word or number, or null where its bits are not among <paramref name="registers"/>.
    /// </summary>
    public object? Decode(RegisterBits registers)
    {
        if ((registers.Mask & Mask) == 0)
        {
            return null;
        }

        if (Maximum is not null)
        {
            return Fields[0].IsIn(registers) ? (int)Fields[0].Of(registers) : null;
        }

        foreach (var (word, bits) in _choices)
        {
            if (registers.Holds(bits))
            {
                return word;
            }
        }

        return Undefined;
    }

    private static RegisterBits BitsOf(Field[] fields, string pattern)
    {
        var bits = default(RegisterBits);
        foreach (var (field, cell) in fields.Zip(pattern).Where(pair => pair.Second != 'X'))
        {
            bits = bits.Overlay(field.Is(cell == '1' ? 1u : 0u));
        }

        return bits;
    }
}
