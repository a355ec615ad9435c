using Fleet.Chips.Max742x;
using Fleet.Chips.Max747x;
using Fleet.Chips.Max9247;
using Fleet.Chips.Max9507;
using Fleet.Input;

namespace Fleet.Chips;

public static class Parts
{
    /// <summary>Simulations take parts in this order, so a new part goes at the end.</summary>
    public static IReadOnlyList<Part> All { get; } =
    [
        new Max747xPart("max7469", hasMultiplexer: false, gainDb: 0),
        new Max747xPart("max7470", hasMultiplexer: false, gainDb: 6),
        new Max747xPart("max7472", hasMultiplexer: true, gainDb: 0),
        new Max747xPart("max7473", hasMultiplexer: true, gainDb: 6),
        new Max9507Part(),
        new Max9247Part(),
        new Max742xPart("max7428", channels: 1),
        new Max742xPart("max7430", channels: 2),
        new Max742xPart("max7432", channels: 3),
    ];

    private static readonly Dictionary<string, Part> ByName = All.ToDictionary(part => part.Name);

    public static Part Find(string name) =>
        ByName.GetValueOrDefault(name) ?? Choices.Pick("part", name, All, part => part.Name);
}
