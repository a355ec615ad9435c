using System.Text.Json;
using Fleet.Cli.Output;
using Fleet.Input;
using Fleet.Programs;

namespace Fleet.Cli.Connecting;

/// <summary>Keeps the contexts, which hold tokens, in a file that only its owner reads.</summary>
internal static class ContextFile
{
    private const int FormatVersion = 1;
    private const int MostLockTries = 100;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static string Location =>
        Path.GetFullPath(Variables.Read("FLEET_CONFIG") ?? Path.Combine(ConfigFolder, "fleet", "contexts.json"));

    private static string ConfigFolder =>
        Environment.GetFolderPath(
            Environment.SpecialFolder.ApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );

    public static Contexts Load()
    {
        if (!File.Exists(Location))
        {
            return new Contexts([]);
        }

        WarnIfOthersRead();
        try
        {
            return Parse(TextDecoder.Decode(File.ReadAllBytes(Location)));
        }
        catch (Exception error) when (error is JsonException or InvalidInputException)
        {
            throw new CliException($"{Location} is damaged. Mend it, or delete it and log in again: {error.Message}");
        }
    }

    /// <summary>Reads, changes and writes the file, with other commands kept out meanwhile.</summary>
    public static async Task ChangeAsync(Func<Contexts, Contexts> change)
    {
        PrivateFile.CreateFolder(Path.GetDirectoryName(Location)!);
        using var turn = await LockAsync();
        var changed = change(Load());
        PrivateFile.Replace(
            Location,
            JsonSerializer.SerializeToUtf8Bytes(new Stored(FormatVersion, changed.Items, changed.Current), Json)
        );
    }

    private static Contexts Parse(string text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return new Contexts([]);
        }

        if (JsonSerializer.Deserialize<Header>(text, Json)?.Version > FormatVersion)
        {
            throw new CliException($"{Location} was written by a newer fleet. Upgrade this one.");
        }

        var stored = JsonSerializer.Deserialize<Stored>(text, Json) ?? throw new JsonException("It holds null.");
        return new Contexts([.. stored.Contexts.OfType<Context>()], stored.Current);
    }

    private static void WarnIfOthersRead()
    {
        if (
            !OperatingSystem.IsWindows()
            && (File.GetUnixFileMode(Location) & (UnixFileMode.GroupRead | UnixFileMode.OtherRead)) != 0
        )
        {
            Terminal.Note($"Warning: other users can read the tokens in {Location}. Run chmod 600 on it.");
        }
    }

    private static async Task<FileStream> LockAsync()
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                var options = new FileStreamOptions
                {
                    Mode = FileMode.OpenOrCreate,
                    Access = FileAccess.Write,
                    Share = FileShare.None,
                };
                if (!OperatingSystem.IsWindows())
                {
                    options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
                }

                return new FileStream($"{Location}.lock", options);
            }
            catch (IOException error) when (PrivateFile.IsLockedOut(error) && tries < MostLockTries)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(50));
            }
        }
    }

    private sealed record Header(int Version);

    private sealed record Stored(int Version, IReadOnlyList<Context> Contexts, string? Current = null);
}
