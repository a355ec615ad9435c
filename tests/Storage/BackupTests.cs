using Fleet.Input;
using Fleet.Silo.Backup;
using Fleet.Storage;
using Fleet.Storage.Sqlite;
using Fleet.Tests.Support;
using Microsoft.Extensions.Time.Testing;

namespace Fleet.Tests.Storage;

public sealed class BackupTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Verify_finds_a_file_that_was_cut_short_or_has_one_changed_value()
    {
        await using var silo = await TestSilo.StartAsync();
        await silo.SimulateAsync("s", 90);
        await silo.SendAsync("PUT", "presets/own", "{ format: 720p60, signal: ypbpr }");
        using var source = new SqliteEngine(Path.Combine(silo.Settings.Data, SqliteEngine.FileName));
        Backups.Take(source, _folder["whole"]);
        var bytes = await File.ReadAllBytesAsync(_folder["whole"]);

        var verified = await ChildProcess.RunAsync(
            ChildProcess.Fleet("fleet-silo", "backup", "verify", _folder["whole"])
        );
        Assert.Equal((0, $"{_folder["whole"]} is whole, and holds 90 chips.\n", ""), verified);

        await File.WriteAllBytesAsync(_folder["short"], bytes[..^4096]);
        Assert.Throws<InvalidInputException>(() => Backups.Verify(_folder["short"]));

        "720p50"u8.CopyTo(bytes.AsSpan(bytes.AsSpan().IndexOf("720p60"u8)));
        await File.WriteAllBytesAsync(_folder["changed"], bytes);
        Assert.Contains(
            "is not as it was written",
            Assert.Throws<InvalidInputException>(() => Backups.Verify(_folder["changed"])).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_backup_of_the_first_format_verifies() =>
        Assert.True(Backups.Verify(Repository.Path("tests/Compatibility/format-1.db")) > 0);

    [Fact]
    public async Task On_a_disk_with_little_room_a_backup_is_either_whole_or_not_there()
    {
        var ownMounts = await Requirement.NamespaceAsync("--mount");
        await using var silo = await TestSilo.StartAsync();
        await silo.SimulateAsync("s", 9000);
        using var source = new SqliteEngine(Path.Combine(silo.Settings.Data, SqliteEngine.FileName));
        Backups.Take(source, _folder["roomy"]);
        var size = new FileInfo(_folder["roomy"]).Length;
        var disk = Directory.CreateDirectory(_folder["disk"]).FullName;

        async Task<string> BackUpAsync(double room)
        {
            const string Script = """
                disk=$1; mount -t tmpfs -o "size=$0" none "$disk"; shift
                "$@" "$disk/b" >&2 && "$@" verify "$disk/b" >&2; echo "$? $(ls "$disk")"
                """;
            var backup = ChildProcess.Fleet("fleet-silo", "--data", silo.Settings.Data, "backup");
            return (
                await ChildProcess.RunAsync([
                    .. ownMounts,
                    "sh",
                    "-c",
                    Script,
                    $"{(long)(size * room)}",
                    disk,
                    .. backup,
                ])
            ).Output.Trim();
        }

        Assert.Equal("1", await BackUpAsync(room: 0.9));
        Assert.Equal("0 b", await BackUpAsync(room: 1.4));
    }

    [Fact]
    public async Task Scheduled_backups_keep_the_newest_and_a_failure_removes_none_and_shows_in_the_age()
    {
        var time = new FakeTimeProvider(new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
        var folder = Path.GetDirectoryName(_folder.Write("backups/mine.backup", ""))!;
        _folder.Write("backups/fleet-20990101T000000Z.backup", "named by a wrong clock");
        var schedule = new BackupSchedule(folder, TimeSpan.FromHours(1), Keep: 2);
        await using var silo = await TestSilo.StartAsync(time, settings => settings with { Backups = schedule });

        Task HoldsAsync(string names) =>
            Wait.ForAsync(
                () =>
                    Task.FromResult(
                        string.Join(' ', Directory.GetFiles(folder).Select(Path.GetFileNameWithoutExtension).Order())
                    ),
                found => found == names
            );

        await HoldsAsync("fleet-20260301T120000Z fleet-20990101T000000Z mine");
        time.Advance(TimeSpan.FromHours(1));
        await HoldsAsync("fleet-20260301T120000Z fleet-20260301T130000Z mine");

        // A folder in the way of the next one makes that fail.
        Directory.CreateDirectory(Path.Combine(folder, "fleet-20260301T150000Z.backup"));
        time.Advance(TimeSpan.FromHours(2));
        await AlertRules.UntilFiringAsync(silo, "FleetBackupOverdue");
        await HoldsAsync("fleet-20260301T120000Z fleet-20260301T130000Z mine");

        time.Advance(TimeSpan.FromMinutes(5));
        await HoldsAsync("fleet-20260301T130000Z fleet-20260301T150500Z mine");
        Assert.Equal(0, Backups.Verify(Path.Combine(folder, "fleet-20260301T150500Z.backup")));
    }
}
