using Fleet.Programs;

namespace Fleet.Cli.Connecting;

internal static class ServerUrl
{
    /// <param name="source">Where the text came from, for the refusal.</param>
    public static string Check(string text, string source)
    {
        var server = text.Trim().TrimEnd('/');
        if (!Uri.TryCreate(server, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new CliException($"{source} is '{server}', which is not a URL like {LocalSilo.Url}.");
        }

        return server;
    }

    public static bool AreSame(string? one, string other) =>
        Uri.TryCreate(one?.TrimEnd('/'), UriKind.Absolute, out var url) && url == new Uri(other);
}
