using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fleet.Programs;

namespace Fleet.Cli;

/// <summary>One run of one command: its arguments, its connection and its way of printing.</summary>
internal sealed class Session(ParseResult parsed, CancellationToken cancellation) : IDisposable
{
    public static readonly Option<string> Format = new Option<string>("--output", "-o")
    {
        Description = "json is the API's own",
        Recursive = true,
        DefaultValueFactory = _ => "table",
    }.AcceptOnlyFromAmong("table", "json");

    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private ApiClient? _api;

    public ApiClient Api => _api ??= new ApiClient(cancellation);

    public CancellationToken Cancellation => cancellation;

    public bool WantsJson => parsed.GetValue(Format) == "json";

    public int ExitCode { get; set; }

    public static Command Command(
        string name,
        string description,
        string example,
        Symbol[] inputs,
        Func<Session, Task> run
    )
    {
        var command = new Command(name, description).WithExamples(example.Split('\n'));
        Array.ForEach([.. inputs.OfType<Argument>()], command.Arguments.Add);
        Array.ForEach([.. inputs.OfType<Option>()], command.Options.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using var session = new Session(parsed, cancellation);
                try
                {
                    await run(session);
                    return session.ExitCode;
                }
                catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
                {
                    return session.ExitCode;
                }
                catch (Exception error) when (error is CliException or IOException or UnauthorizedAccessException)
                {
                    Array.ForEach($"fleet: {error.Message}".Split('\n'), Terminal.Note);
                    return (error as CliException)?.ExitCode ?? CommandLineRunner.BadInput;
                }
            }
        );
        return command;
    }

    public static Command Deletion(
        string verb,
        string description,
        string example,
        string collection,
        Argument<string> name
    ) =>
        Command(verb, description, example, [name], async session =>
            session.Say(await session.Api.DeleteAsync($"{collection}/{ApiClient.Segment(session.Get(name))}"), _ =>
                $"{session.Get(name)}: {verb}d."
            )
        );

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    public void Show(JsonNode answer, Action<JsonNode> asTable)
    {
        if (WantsJson)
        {
            Console.WriteLine(answer.ToJsonString(Indented));
        }
        else
        {
            asTable(answer);
        }
    }

    public void Say(JsonNode answer, Func<JsonNode, string> asText) => Show(answer, _ => Terminal.Line(asText(answer)));

    /// <summary>
    /// Prints a list, for a command that takes <see cref="Inputs.Limit"/> and <see cref="Inputs.After"/>.
    /// </summary>
    public async Task ListAsync(
        string url,
        string whenEmpty,
        string[] headings,
        Func<JsonNode, string[]> row,
        int byDefault = 10_000
    )
    {
        var most = Get(Inputs.Limit) ?? byDefault;
        var list = await Api.ListAsync(
            url,
            most > 0 ? most : throw new CliException("--limit must be at least 1."),
            Get(Inputs.After)
        );
        var items = list.Items();
        Show(list, _ => Terminal.Columns(
                items.Count == 0
                    ?
                    [
                        [whenEmpty],
                    ]
                    : [headings, .. items.Select(row)]
            ));
        if (list.Maybe("next") is { } next)
        {
            Terminal.Note(
                $"Showing {items.Count} of {list.Number("total")}. For more, use --limit, or --after {next}."
            );
        }
    }

    public void Dispose() => _api?.Dispose();
}
