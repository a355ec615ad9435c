namespace Fleet.Programs;

/// <summary>
/// A data folder that one process owns for as long as it runs. The kernel drops the lock when the process dies, however
/// it dies.
/// </summary>
public sealed class PrivateFolder : IDisposable
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly FileStream _lock;

    /// <exception cref="IOException">With a message of one line for the user.</exception>
    public PrivateFolder(string path, string program)
    {
        Path = System.IO.Path.GetFullPath(path);
        var lockFile = FileIn($"{program}.lock");
        try
        {
            if (OperatingSystem.IsWindows())
            {
                Directory.CreateDirectory(Path);
            }
            else
            {
                Directory.CreateDirectory(Path, OwnerOnly | UnixFileMode.UserExecute);
            }
            _lock = new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
            var isLocked = error.HResult is 11 or 35 or unchecked((int)0x80070020);
            var cause = isLocked
                ? $"the data folder {Path} is in use by another {program}. Stop that one, or choose"
                : $"cannot write to the data folder {Path}: {error.Message.TrimEnd('.')}. Choose";
            throw new IOException($"{cause} another folder with --data.");
        }
    }

    public string Path { get; }

    public string FileIn(string name) => System.IO.Path.Combine(Path, name);

    /// <summary>
    /// Replaces a file with one that only its owner reads. After a crash or a power cut it is either the old file or
    /// the new one.
    /// </summary>
    public void Write(string name, ReadOnlySpan<byte> content)
    {
        var draft = FileIn($"{name}.new");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        File.Delete(draft);
        using (var file = new FileStream(draft, options))
        {
            file.Write(content);
            file.Flush(flushToDisk: true);
        }

        File.Move(draft, FileIn(name), overwrite: true);

        // .NET cannot sync a folder. On a journalling file system, syncing the renamed file commits the rename.
        using var renamed = File.OpenHandle(FileIn(name), FileMode.Open, FileAccess.Write);
        RandomAccess.FlushToDisk(renamed);
    }

    public void Dispose() => _lock.Dispose();
}
