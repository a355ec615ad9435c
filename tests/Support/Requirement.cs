using System.Diagnostics.CodeAnalysis;

namespace Fleet.Tests.Support;

/// <summary>
/// Something that a test needs from the machine. Without it the test skips, or fails where <c>CI=true</c>.
/// </summary>
internal static class Requirement
{
    public static string Program(params string[] names) =>
        Environment
            .GetEnvironmentVariable("PATH")
            ?.Split(Path.PathSeparator)
            .SelectMany(folder => names.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists)
        ?? Missing($"{names[0]} is not on PATH.");

    /// <summary>
    /// The start of a command that runs in namespaces of its own. Many containers allow none, CI's too.
    /// </summary>
    public static async Task<string[]> NamespaceAsync(params string[] kinds)
    {
        string[] command = [Program("unshare"), "--map-root-user", .. kinds];
        var (exitCode, _, errors) = await ChildProcess.RunAsync([.. command, "true"]);
        Assert.SkipUnless(exitCode == 0, $"This machine allows no such namespace: {errors}");
        return command;
    }

    [DoesNotReturn]
    public static string Missing(string reason)
    {
        Assert.SkipUnless(Environment.GetEnvironmentVariable("CI") == "true", reason);
        throw new InvalidOperationException(reason);
    }
}

internal static class Repository
{
    public static string Path(string relative)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(System.IO.Path.Combine(folder.FullName, "Fleet.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests are not inside the repository.");
        }

        return System.IO.Path.Combine(folder.FullName, relative);
    }
}
