namespace Fleet.Cli.Connecting;

internal static class Variables
{
    /// <summary>An empty variable counts as unset.</summary>
    public static string? Read(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;
}
