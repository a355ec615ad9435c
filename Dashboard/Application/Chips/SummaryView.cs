using Fleet.Abstractions.Chips;
using Fleet.Input;

namespace Fleet.Dashboard.Application.Chips;

/// <summary>Counts of chips by value. A value that no chip has is left out.</summary>
public sealed record SummaryView(
    long Total,
    IReadOnlyDictionary<string, long> Part,
    IReadOnlyDictionary<string, long> Connection,
    IReadOnlyDictionary<string, long> Sync,
    IReadOnlyDictionary<string, long> Load,
    IReadOnlyDictionary<string, long> Lock,
    IReadOnlyDictionary<string, long> Preset
)
{
    public static SummaryView Of(IReadOnlyList<ChipTally> tallies)
    {
        Dictionary<string, long> By<T>(Func<ChipClass, T?> key, Func<T, string?> word) =>
            tallies
                .GroupBy(tally => key(tally.Class))
                .Where(group => group.Key is not null)
                .OrderBy(group => group.Key)
                .ToDictionary(group => word(group.Key!)!, group => group.Sum(tally => tally.Chips));

        return new SummaryView(
            tallies.Sum(tally => tally.Chips),
            By(chips => chips.Part.Name, name => name),
            By(chips => chips.Connection, Words.Word),
            By(chips => chips.Sync, Words.Word),
            By(chips => chips.Load, load => load?.Word()),
            By(chips => chips.Lock, state => state?.Word()),
            By(chips => chips.Preset, name => name)
        );
    }
}
