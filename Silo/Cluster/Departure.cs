using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Fleet.Silo.Cluster;

/// <summary>A node that its cluster has given up on must start afresh. Orleans' own handler would dump core.</summary>
internal sealed class Departure : IFatalErrorHandler
{
    public static void ExitForRestart(string cause)
    {
        Console.Error.WriteLine($"fleet-silo: leaving the cluster, to be started again: {cause}");

        // An orderly exit would wait for the cluster, and PID 1 ignores the signals that it sends itself.
        if (OperatingSystem.IsLinux())
        {
            ExitAtOnce(Programs.CommandLineRunner.Failed);
        }

        Process.GetCurrentProcess().Kill();
    }

    public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
        ExitForRestart($"{context} {exception?.Message}");

    [DllImport("libc", EntryPoint = "_exit")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern void ExitAtOnce(int status);
}
