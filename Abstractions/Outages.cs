namespace Fleet.Abstractions;

public static class Outages
{
    /// <summary>True for a failure of the database or the cluster, after which the same call may succeed.</summary>
    public static bool Includes(Exception error) =>
        error
            is StorageUnavailableException
                or BusyException
                or TimeoutException
                or OrleansException
                or OperationCanceledException
                or ObjectDisposedException;

    /// <summary>An error's message, which may quote another machine, made fit to store.</summary>
    public static string OneLine(Exception error) => Input.Choices.OneLine(error.Message, longest: 300);
}
