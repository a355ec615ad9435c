using System.Runtime.InteropServices;

namespace Fleet.Cli.Output;

/// <summary>
/// Notices that the reader of standard output has gone. .NET ignores a broken pipe, and a watch with nothing to print
/// would not meet one anyway.
/// </summary>
internal static class OutputPipe
{
    private const int StandardOutput = 1;
    private const int Interrupted = 4;

    /// <summary>Never completes for a terminal or a file, or on Windows.</summary>
    public static Task WhenClosed()
    {
        var closed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (Console.IsOutputRedirected && !OperatingSystem.IsWindows())
        {
            new Thread(() => Await(closed)) { IsBackground = true, Name = "output pipe" }.Start();
        }

        return closed.Task;
    }

    private static void Await(TaskCompletionSource closed)
    {
        // With no events asked for, poll returns only on an error or a hang-up.
        var request = new PollRequest(StandardOutput, Events: 0, Happened: 0);
        int ready;
        do
        {
            ready = Poll(ref request, count: 1, timeout: -1);
        } while (ready < 0 && Marshal.GetLastPInvokeError() == Interrupted);

        if (ready > 0)
        {
            closed.SetResult();
        }
    }

    [DllImport("libc", EntryPoint = "poll", SetLastError = true)]
    private static extern int Poll(ref PollRequest request, nuint count, int timeout);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollRequest(int Descriptor, short Events, short Happened);
}
