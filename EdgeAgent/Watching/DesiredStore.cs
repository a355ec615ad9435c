using System.Text.Json;
using Fleet.Chips.Keeping;
using Fleet.Chips.Registers;
using Fleet.EdgeAgent.Configuration;
using Fleet.Programs;

namespace Fleet.EdgeAgent.Watching;

/// <param name="Confirmed">True once it has been read back, after which a difference is drift.</param>
internal readonly record struct HeldState(DesiredState Desired, bool Confirmed);

/// <summary>
/// Keeps the desired state on disk, so that the agent enforces it without a silo and across its own restarts.
/// </summary>
/// <param name="folder">Null keeps nothing, as in a load test.</param>
internal sealed class DesiredStore(PrivateFolder? folder, AgentConfig config)
{
    public const string FileName = "desired.json";

    private const int FormatVersion = 1;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <summary>The stored state of each chip that is still in the file as the same part.</summary>
    /// <param name="warn">Told where a damaged file has been set aside.</param>
    public Dictionary<string, HeldState> Load(Action<string> warn)
    {
        if (folder?.FileIn(FileName) is not { } path || !File.Exists(path))
        {
            return [];
        }

        try
        {
            var bytes = File.ReadAllBytes(path);
            if (JsonSerializer.Deserialize<Header>(bytes, Json)?.Version > FormatVersion)
            {
                throw new IOException($"{path} was written by a newer fleet-agent. Upgrade this one.");
            }

            var stored = JsonSerializer.Deserialize<Contents>(bytes, Json) ?? throw new JsonException("It is empty.");
            return config
                .Chips.Where(chip =>
                    stored.Agent == config.Name && stored.Chips.GetValueOrDefault(chip.Name)?.Part == chip.Part.Name
                )
                .ToDictionary(chip => chip.Name, chip => stored.Chips[chip.Name].ToHeld(chip.Part.Map.Writable));
        }
        catch (JsonException error)
        {
            // Enforcing nothing is safe: the chips keep their settings, and the silo sends the desired state again.
            File.Move(path, $"{path}.damaged", overwrite: true);
            warn($"{path} is damaged, and was set aside: {error.Message}");
            return [];
        }
    }

    public void Save(IReadOnlyDictionary<string, HeldState> held)
    {
        if (folder is null)
        {
            return;
        }

        var entries = config
            .Chips.Where(chip => held.ContainsKey(chip.Name))
            .ToDictionary(chip => chip.Name, chip => Entry.Of(chip, held[chip.Name]));
        var contents = new Contents(FormatVersion, config.Name, entries);
        folder.Write(FileName, JsonSerializer.SerializeToUtf8Bytes(contents, Json));
    }

    private sealed record Header(int Version);

    private sealed record Contents(int Version, string Agent, Dictionary<string, Entry> Chips);

    private sealed record Entry(
        string Part,
        long Generation,
        ulong Mask,
        ulong Bits,
        ulong RestoreMask,
        ulong RestoreBits,
        double? PixelClockMhz,
        bool Confirmed
    )
    {
        public static Entry Of(ChipConfig chip, HeldState held)
        {
            var (generation, settings, restore, clock) = held.Desired;
            return new Entry(
                chip.Part.Name,
                generation,
                settings.Mask,
                settings.Bits,
                restore.Mask,
                restore.Bits,
                clock,
                held.Confirmed
            );
        }

        public HeldState ToHeld(ulong writable) =>
            new(
                new DesiredState(
                    Generation,
                    new RegisterBits(Mask & writable, Bits),
                    new RegisterBits(RestoreMask & writable, RestoreBits),
                    PixelClockMhz
                ),
                Confirmed
            );
    }
}
