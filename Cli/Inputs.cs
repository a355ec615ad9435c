using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli;

/// <summary>The options that several commands share.</summary>
internal static class Inputs
{
    private const long MostFileBytes = 256 << 20;

    public static readonly Option<string[]> Selector = new("--selector", "-l")
    {
        Description = "Which chips, such as site=oslo,part!=max9507",
        HelpName = "SELECTOR",
    };
    public static readonly Option<bool> All = new("--all") { Description = "Every chip" };
    public static readonly Option<int?> Limit = new("--limit") { Description = "The most rows", HelpName = "N" };
    public static readonly Option<string> After = new("--after") { Description = "Start after this row" };
    public static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Show what would happen, and change nothing",
    };

    public static Symbol[] Paging => [Limit, After];

    public static Argument<string> Name(string name, string description) => new(name) { Description = description };

    public static Option<string> Text(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    /// <summary>The selector of a command that only reads. Several are all applied.</summary>
    public static string? Filter(this Session session) =>
        session.Get(Selector) is { Length: > 0 } parts ? string.Join(',', parts) : null;

    /// <summary>
    /// The selector of a command that changes chips. An empty one is refused: it is most often an unset shell variable.
    /// </summary>
    public static string Targets(this Session session) =>
        (session.Filter(), session.Get(All)) switch
        {
            (null, true) => "",
            ({ } selector, false) when !string.IsNullOrWhiteSpace(selector) => selector,
            (not null, true) => throw new CliException("give -l SELECTOR or --all, not both."),
            _ => throw new CliException("say which chips: -l SELECTOR, or --all for every chip."),
        };

    /// <summary>Reads <c>key=value</c> words, and <c>key-</c> as null.</summary>
    public static JsonObject Assignments(IEnumerable<string> words)
    {
        var pairs = new JsonObject();
        foreach (var word in words)
        {
            var (key, value) = word.Split('=', 2) switch
            {
                [var name, var text] => (name, text),
                [[.. var name, '-']] => (name, (string?)null),
                _ => throw new CliException($"'{word}' is neither key=value nor key- (which removes the key)."),
            };
            if (!pairs.TryAdd(key, value))
            {
                throw new CliException($"'{key}' is given twice.");
            }
        }

        return pairs;
    }

    /// <summary>
    /// A file's bytes as they are, or standard input for <c>-</c>. The silo decodes them, so that every client gets the
    /// same reading.
    /// </summary>
    public static byte[] ReadFile(string path)
    {
        if (path != "-" && !File.Exists(path))
        {
            throw new CliException(
                $"{path}: {(Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file")}."
            );
        }

        using var source = path == "-" ? Console.OpenStandardInput() : File.OpenRead(path);
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (int read; (read = source.Read(buffer)) > 0; )
        {
            bytes.Write(
                buffer,
                0,
                bytes.Length + read <= MostFileBytes
                    ? read
                    : throw new CliException($"{path}: the file is over {MostFileBytes >> 20} MiB.")
            );
        }

        return bytes.ToArray();
    }

    /// <summary>Sends a file, and puts its name before any refusal of its content.</summary>
    public static async Task<T> WithFileAsync<T>(string path, Func<HttpContent, Task<T>> send)
    {
        var content = new ByteArrayContent(ReadFile(path));
        try
        {
            return await send(content);
        }
        catch (CliException error) when (error.ExitCode == Programs.CommandLineRunner.BadInput)
        {
            throw new CliException($"{path}: {error.Message}");
        }
    }
}
