using System.Globalization;
using Fleet.Storage;

namespace Fleet.Silo.Backup;

/// <summary>
/// The scheduled backups in a folder. Their names hold their times, and files of other names are left alone.
/// </summary>
internal sealed class BackupFolder(string path)
{
    private const string NameFormat = "'fleet-'yyyyMMdd'T'HHmmss'Z.backup'";

    private static readonly TimeSpan LongestDraft = TimeSpan.FromDays(1);

    public string FileFor(DateTimeOffset now) =>
        Path.Combine(path, now.UtcDateTime.ToString(NameFormat, CultureInfo.InvariantCulture));

    /// <summary>A backup from the future was named by a wrong clock, and must not put off the next.</summary>
    public DateTimeOffset? NewestAt(DateTimeOffset now) =>
        Times().Where(at => at <= now).Max(at => (DateTimeOffset?)at);

    /// <summary>Call it only after a backup of <paramref name="now"/> has been checked.</summary>
    public void Prune(int keep, DateTimeOffset now)
    {
        var newestFirst = Times().OrderBy(at => at > now).ThenByDescending(at => at);
        foreach (var at in newestFirst.Skip(keep))
        {
            File.Delete(FileFor(at));
        }

        var drafts = Directory.GetFiles(path, $"fleet-*Z.backup.*{Backups.DraftEnding}*");
        foreach (var abandoned in drafts.Where(draft => File.GetLastWriteTimeUtc(draft) < now - LongestDraft))
        {
            File.Delete(abandoned);
        }
    }

    private static DateTimeOffset? TimeOf(string file) =>
        DateTimeOffset.TryParseExact(
            Path.GetFileName(file),
            NameFormat,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var at
        )
            ? at
            : null;

    private List<DateTimeOffset> Times()
    {
        Directory.CreateDirectory(path);
        return [.. Directory.GetFiles(path).Select(TimeOf).OfType<DateTimeOffset>()];
    }
}
