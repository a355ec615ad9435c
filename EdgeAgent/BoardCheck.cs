using Fleet.Chips;
using Fleet.Chips.Registers;
using Fleet.EdgeAgent.Boards;
using Fleet.EdgeAgent.Configuration;
using Fleet.Input;

namespace Fleet.EdgeAgent;

/// <summary><c>fleet-agent check</c>: reads every chip once, and writes to none.</summary>
internal static class BoardCheck
{
    /// <summary>True where every chip answered.</summary>
    public static bool Run(AgentConfig config, IBoard board, TextWriter output)
    {
        var drivers = config.Chips.Select(board.Open).ToList();
        var faults = 0;
        foreach (var (chip, driver) in config.Chips.Zip(drivers))
        {
            var address = chip.I2c is { } i2c ? $" at 0x{i2c.Address:X2}" : "";
            var place = $"{chip.Name} (line {chip.Line}): {chip.Part.Name} on {chip.Bus}{address}";
            try
            {
                var found = Describe(chip, driver.Read());
                _ = driver.WantsAttention;
                output.WriteLine($"ok    {place}: {found}");
            }
            catch (IOException error)
            {
                output.WriteLine($"FAIL  {place}: {error.Message}.");
                faults++;
            }
        }

        var answering = $"{config.Chips.Count - faults} of {config.Chips.Count} chips answer";
        var note = config.Simulate ? " (simulated)" : "";
        output.WriteLine($"{config.Name}: {answering}{note}. No setting was changed.");
        return faults == 0;
    }

    private static string Describe(ChipConfig chip, ChipReading reading)
    {
        var health = chip.Part.Assess(reading, settling: false, pixelClockMhz: null);
        IEnumerable<string?> facts =
        [
            .. chip.Part.Map.Registers.Select(register => $"{register.Name} {ValueOf(register, chip, reading)}"),
            health.Load is { } load ? $"load {load.Word()}" : null,
            health.Lock is { } state ? $"lock {state.Word()} ({health.LockSource?.Word()})" : null,
        ];
        return string.Join(", ", facts.OfType<string>());
    }

    private static string ValueOf(Register register, ChipConfig chip, ChipReading reading)
    {
        if (!register.Whole.IsIn(reading.Registers))
        {
            return (register.Whole.Mask & chip.Unwired) != 0 ? "not wired" : "driven, and left unread";
        }

        var digits = (register.Width + 3) / 4;
        return $"0x{register.Whole.Of(reading.Registers).ToString($"X{digits}", null)}";
    }
}
