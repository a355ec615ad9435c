using System.CommandLine;
using System.Globalization;
using Fleet.Client;
using Fleet.Input;
using Fleet.Programs;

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

    /// <summary>An option whose text the silo checks, as the client's type for it.</summary>
    public static T? Word<T>(this Session session, Option<string> option, Func<string, T> wrap)
        where T : struct => session.Get(option) is { } text ? wrap(text) : null;

    public static Duration? Duration(this Session session, Option<string> option) =>
        session.Word(option, text => new Duration(text));

    /// <summary>The silo checks the range.</summary>
    public static int WholeNumber(string name, string text)
    {
        try
        {
            return Numbers.Parse(text, int.MinValue, int.MaxValue);
        }
        catch (InvalidInputException)
        {
            throw new CliException($"{name}: {Choices.Quote(text)} is not a whole number, or is far out of range.");
        }
    }

    public static double Number(string name, string text)
    {
        if (
            !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            || !double.IsFinite(number)
        )
        {
            throw new CliException($"{name}: expected a number, but found {Choices.Quote(text)}.");
        }

        return number;
    }

    public static int? WholeNumber(this Session session, Option<string> option) =>
        session.Word(option, text => WholeNumber(option.Name, text));

    public static double? Number(this Session session, Option<string> option) =>
        session.Word(option, text => Number(option.Name, text));

    /// <summary>Reads <c>key=value</c> words, and <c>key-</c> as null.</summary>
    public static Dictionary<string, string?> Assignments(IEnumerable<string> words)
    {
        var pairs = new Dictionary<string, string?>();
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
    public static byte[] ReadFile(string path, long mostBytes = MostFileBytes)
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
            if (bytes.Length + read > mostBytes)
            {
                throw new CliException($"{path}: the file is over the limit of {mostBytes >> 20} MiB.");
            }

            bytes.Write(buffer, 0, read);
        }

        return bytes.ToArray();
    }

    /// <summary>Sends a file, and puts its name before any refusal of its content.</summary>
    public static async Task<T> WithFileAsync<T>(string path, Func<byte[], Task<T>> send)
    {
        var content = ReadFile(path);
        try
        {
            return await send(content);
        }
        catch (FleetException error) when (Session.ExitCodeOf(error) == CommandLineRunner.BadInput)
        {
            throw new CliException($"{path}: {error.Message}");
        }
    }
}
