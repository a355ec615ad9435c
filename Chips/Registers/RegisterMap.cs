using Fleet.Input;

namespace Fleet.Chips.Registers;

/// <summary>A part's registers and settings. One immutable map serves every chip of the part.</summary>
public sealed class RegisterMap
{
    /// <param name="statusFields">Read-only fields. They are reported, and are never drift.</param>
    public RegisterMap(Register[] registers, Setting[] settings, params Field[] statusFields)
    {
        Registers = registers;
        Settings = settings;
        Fields =
        [
            .. settings
                .SelectMany(setting => setting.Fields)
                .Concat(statusFields)
                .OrderByDescending(field => field.Offset),
        ];
        PowerOn = new RegisterBits(
            Union(registers.Select(register => register.Whole)),
            registers.Aggregate(0UL, (bits, register) => bits | register.Whole.Is(register.PowerOn).Bits)
        );
        Writable = Union(Fields) & ~Union(statusFields);
    }

    public IReadOnlyList<Register> Registers { get; }

    public IReadOnlyList<Setting> Settings { get; }

    public IReadOnlyList<Field> Fields { get; }

    public RegisterBits PowerOn { get; }

    public ulong Writable { get; }

    /// <summary>A reading of every register.</summary>
    public RegisterBits Reading(ulong bits) => new(PowerOn.Mask, bits);

    public Setting Find(string name) => Choices.Pick("setting", name, Settings, setting => setting.Name);

    /// <summary>
    /// Lays later settings over earlier ones. A setting is replaced whole, so none of its earlier bits linger.
    /// </summary>
    public RegisterBits Merge(RegisterBits earlier, RegisterBits later) =>
        earlier.Only(~WholeSettings(later.Mask)).Overlay(later);

    /// <summary>Widens a mask to all the bits of every setting that it touches.</summary>
    public ulong WholeSettings(ulong mask)
    {
        var whole = 0UL;
        for (var i = 0; i < Settings.Count; i++)
        {
            whole |= (Settings[i].Mask & mask) != 0 ? Settings[i].Mask : 0;
        }

        return whole;
    }

    /// <summary>Reads a map of settings. A setting given as null is returned in <c>Cleared</c>.</summary>
    public (RegisterBits Set, ulong Cleared) ReadSettings(Node node)
    {
        var set = default(RegisterBits);
        var cleared = 0UL;
        foreach (var (name, value) in node.Entries)
        {
            var setting = value.At(() => Find(name));
            if (((set.Mask | cleared) & setting.Mask) != 0)
            {
                throw value.Error("this setting is given twice.");
            }

            if (value.IsNull)
            {
                cleared |= setting.Mask;
            }
            else
            {
                set = set.Overlay(value.Parse(setting.Is));
            }
        }

        return (set, cleared);
    }

    public Dictionary<string, object> DecodeSettings(RegisterBits bits) =>
        Settings
            .Select(setting => (setting.Name, Value: setting.Decode(bits)))
            .Where(setting => setting.Value is not null)
            .ToDictionary(setting => setting.Name, setting => setting.Value!);

    public Dictionary<string, uint> DecodeRegisters(RegisterBits bits) =>
        Registers
            .Where(register => register.Whole.IsIn(bits))
            .ToDictionary(register => register.Name, register => register.Whole.Of(bits));

    /// <summary>
    /// Why these settings cannot be made on a chip whose <paramref name="unwired"/> bits have no pin, or null where
    /// they can.
    /// </summary>
    public string? Unsettable(RegisterBits settings, ulong unwired)
    {
        var unreachable = settings.Mask & unwired;
        if (unreachable == 0)
        {
            return null;
        }

        var first = Settings.First(setting => (setting.Mask & unreachable) != 0);
        return $"{first.Name} cannot be set, because its pin is not wired";
    }

    /// <summary>Says in words where a reading differs from what was wanted.</summary>
    public string Differences(RegisterBits found, RegisterBits wanted) =>
        string.Join(
            "; ",
            Settings
                .Where(setting => !found.Holds(wanted.Only(setting.Mask)))
                .Select(setting =>
                    $"{setting.Name} is {setting.Decode(found) ?? "unread"}, not {setting.Decode(wanted)}"
                )
        );

    private static ulong Union(IEnumerable<Field> fields)
    {
        var mask = 0UL;
        foreach (var field in fields)
        {
            if ((mask & field.Mask) != 0)
            {
                throw new ArgumentException($"{field.Name} overlaps another field.", nameof(fields));
            }

            mask |= field.Mask;
        }

        return mask;
    }
}
