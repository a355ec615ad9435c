using System.CommandLine;
using Fleet.Cli.Connecting;
using Fleet.Cli.Output;
using Fleet.Input;
using Fleet.Programs;
using Spectre.Console;

namespace Fleet.Cli.Commands;

internal static class ContextCommands
{
    private static readonly Argument<string?> Url = new("URL")
    {
        Description = "The silo's address",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Argument<string> Name = Inputs.Name("NAME", "The context's name");
    private static readonly Option<string> NewName = Inputs.Text(
        "--name",
        "NAME",
        "What to call the context [default: the silo's host and port]"
    );
    private static readonly Option<string> Token = Inputs.Text(
        "--token",
        "TOKEN",
        "The token, or - for standard input [default: FLEET_TOKEN, or else it is asked for]"
    );
    private static readonly Option<string> CaFile = Inputs.Text(
        "--ca-file",
        "FILE",
        "Trust this PEM certificate authority, and no other"
    );

    public static Command Login() =>
        Session.Command(
            "login",
            "Check a token, keep it as a context, and use that from now on",
            "fleet login https://fleet.example.com:5080 --name production",
            [Url, NewName, Token, CaFile],
            LoginAsync
        );

    public static Command Create() =>
        new("contexts", "The silos that you have logged in to")
        {
            Session.Command("list", "List contexts", "fleet contexts list", [], ListAsync),
            Session.Command(
                "use",
                "Choose the context that commands use",
                "fleet contexts use production",
                [Name],
                UseAsync
            ),
            Session.Command(
                "delete",
                "Forget a context and its token",
                "fleet contexts delete staging",
                [Name],
                DeleteAsync
            ),
        };

    private static async Task LoginAsync(Session session)
    {
        var given = session.Get(Url)
            ?? session.Get(Session.Server)
            ?? throw new CliException("say which silo: fleet login URL.");
        var server = ServerUrl.Check(given, "URL");
        var address = new Uri(server);
        var name = NameOf(session, server);
        var caFile = session.Get(CaFile) ?? Variables.Read("FLEET_CA_FILE");
        if (address is { Scheme: "http", IsLoopback: false })
        {
            Terminal.Note($"Warning: {server} carries the token over the network without TLS.");
        }

        var context = new Context(
            name,
            server,
            await ReadTokenAsync(session),
            string.IsNullOrEmpty(caFile) ? null : Path.GetFullPath(caFile)
        );
        session.Use(new Target(server, context.Token, context.CaFile, "Nothing was saved."));
        var caller = await session.Fleet.Tokens.WhoAmIAsync(session.Cancellation);
        await ContextFile.ChangeAsync(contexts => contexts.Using(context));
        session.Say(caller, $"Logged in to {server} as {caller.Name} ({caller.Role}). Context {name} is in use.");
        WarnIfOverruled(server);
    }

    /// <summary>Logging in again renews the context that the silo already has.</summary>
    private static string NameOf(Session session, string server)
    {
        if ((session.Get(NewName) ?? session.Get(Session.Context)) is { } given)
        {
            return Names.Parse("context name", given);
        }

        var address = new Uri(server);
        return ContextFile.Load().ForServer(server)?.Name ?? $"{address.Authority}{address.AbsolutePath}".TrimEnd('/');
    }

    private static async Task<string> ReadTokenAsync(Session session)
    {
        var token = session.Get(Token) ?? Secrets.FromEnvironment("FLEET_TOKEN");
        if (token is null or "-")
        {
            token = Console.IsInputRedirected
                ? await Console.In.ReadLineAsync(session.Cancellation)
                : await AskAsync(session.Cancellation);
        }

        return Target.CheckToken(token?.Trim() ?? "", "the token");
    }

    private static Task<string> AskAsync(CancellationToken cancellation)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        return console.PromptAsync(new TextPrompt<string>("Token:").Secret(mask: null), cancellation);
    }

    private static Task ListAsync(Session session)
    {
        var contexts = ContextFile.Load();
        var items = contexts
            .Items.Select(context => new ContextRow(
                context.Name,
                context.Server,
                context == contexts.InUse,
                context.CaFile
            ))
            .ToList();
        session.ShowOwnList(new { items }, items, () =>
            Terminal.Table(
                ["CURRENT", "NAME", "SERVER"],
                items.Select(Cells),
                whenEmpty: "No contexts yet. Make one with 'fleet login URL'."
            )
        );
        return Task.CompletedTask;

        static string[] Cells(ContextRow row) => [row.Current ? "*" : "", row.Name, row.Server];
    }

    private static async Task UseAsync(Session session)
    {
        await ContextFile.ChangeAsync(contexts => contexts.Using(contexts.Named(session.Get(Name))));
        var context = ContextFile.Load().Named(session.Get(Name));
        session.SayOwn(
            new ContextRow(context.Name, context.Server, Current: true, context.CaFile),
            $"Context {context.Name} is in use: {context.Server}"
        );
        WarnIfOverruled(context.Server);
    }

    private static async Task DeleteAsync(Session session)
    {
        await ContextFile.ChangeAsync(contexts => contexts.Without(contexts.Named(session.Get(Name)).Name));
        session.SayOwn(new { }, $"{session.Get(Name)}: deleted.");
    }

    private static void WarnIfOverruled(string server)
    {
        if (Variables.Read("FLEET_SERVER") is { } other && !ServerUrl.AreSame(other, server))
        {
            Terminal.Note($"Warning: FLEET_SERVER is set, so commands still go to {other}.");
        }
    }

    /// <summary>A context without its token.</summary>
    private sealed record ContextRow(string Name, string Server, bool Current, string? CaFile);
}
