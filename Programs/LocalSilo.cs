namespace Fleet.Programs;

/// <summary>The defaults by which the CLI finds a silo on the same machine.</summary>
public static class LocalSilo
{
    public const string Url = "http://127.0.0.1:5080";
    public const string TokenFileName = "admin.token";

    public static string DataFolder => UserFolder("fleet");

    /// <summary>On Linux, under <c>$XDG_DATA_HOME</c> or <c>~/.local/share</c>.</summary>
    public static string UserFolder(string name) =>
        Path.Combine(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
            name
        );
}
