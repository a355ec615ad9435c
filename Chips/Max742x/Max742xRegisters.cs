using Fleet.Chips.Registers;

namespace Fleet.Chips.Max742x;

/// <summary>The control register of a MAX7428, MAX7430 or MAX7432: a byte for each channel, channel 1 lowest.</summary>
internal sealed class Max742xRegisters
{
    public Max742xRegisters(int channels)
    {
        var numbers = Enumerable.Range(1, channels).ToList();
        var control = new Register(
            "control",
            Offset: 0,
            Width: 8 * channels,
            numbers.Aggregate(0u, (word, _) => (word << 8) | Max742xChannel.PowerOn)
        );
        Channels = [.. numbers.Select(number => new Max742xChannel(control, number))];
        SyncIo =
            channels == 1
                ? Setting.Choice(
                    "syncIo",
                    control.Bit(7, "SYNCIO"),
                    ["out", "in"],
                    "Whether the SYNCIO pin gives sync or takes it"
                )
                : null;
        Map = new RegisterMap(
            [control],
            [.. Channels.SelectMany(channel => channel.Settings).Concat(SyncIo is null ? [] : [SyncIo])]
        );
    }

    public IReadOnlyList<Max742xChannel> Channels { get; }

    /// <summary>Only the single-channel MAX7428 shares sync through a pin.</summary>
    public Setting? SyncIo { get; }

    public RegisterMap Map { get; }
}
