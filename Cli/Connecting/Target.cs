using Fleet.Cli.Output;
using Fleet.Client;
using Fleet.Programs;

namespace Fleet.Cli.Connecting;

/// <summary>
/// The silo that a command calls, and with what. A stored token goes to its own silo, and to no other.
/// </summary>
/// <param name="TokenAdvice">What to do if the token is refused.</param>
internal sealed record Target(string Server, string Token, string? CaFile, string TokenAdvice)
{
    private const string CheckVariable = "Check FLEET_TOKEN.";

    /// <summary>
    /// Flags win over variables, those over the context in use, and that over the silo on this machine.
    /// </summary>
    public static Target Choose(string? serverFlag, string? contextFlag)
    {
        if (contextFlag is not null)
        {
            return Of(NamedContext(contextFlag, serverFlag));
        }

        // A script that has both variables does not depend on the file.
        var contexts = new Lazy<Contexts>(ContextFile.Load);
        var serverVariable = Variables.Read("FLEET_SERVER");
        var server = (serverFlag, serverVariable) switch
        {
            (not null, _) => ServerUrl.Check(serverFlag, "--server"),
            (_, not null) => ServerUrl.Check(serverVariable, "FLEET_SERVER"),
            _ => ServerUrl.Check(contexts.Value.InUse?.Server ?? LocalSilo.Url, "the context's server"),
        };

        var token = Secrets.FromEnvironment("FLEET_TOKEN");
        var caFile = Variables.Read("FLEET_CA_FILE");
        if (token is not null && ServerUrl.AreSame(serverVariable, server))
        {
            return new Target(server, token, caFile, CheckVariable);
        }

        var context = contexts.Value.ForServer(server);
        var tokenIsForAnotherSilo = serverVariable is not null;
        if (context is not null && (token is null || tokenIsForAnotherSilo))
        {
            return Of(context);
        }

        return new Target(server, token ?? LocalToken(server), caFile ?? context?.CaFile, CheckVariable);
    }

    public HttpClient CreateHttp()
    {
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            UseProxy = !new Uri(Server).IsLoopback,
        };
        handler.SslOptions.CertificateChainPolicy = CaFile is null ? null : PrivateAuthority.Trusting(CaFile);
        return new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
    }

    public FleetClientOptions CreateOptions() =>
        new()
        {
            Server = new Uri(Server),
            Token = Token,
            Retries = 2,
            Timeout = TimeSpan.FromMinutes(65),
            OnOutage = _ => Terminal.Note("The silo does not answer. Trying again for two minutes."),
        };

    public static string CheckToken(string token, string source)
    {
        if (token.Length == 0 || token.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new CliException($"{source} is empty, or holds characters that no token has.");
        }

        return token;
    }

    private static Target Of(Context context) =>
        new(
            ServerUrl.Check(context.Server, $"the server of context {context.Name}"),
            CheckToken(context.Token, $"the token of context {context.Name}"),
            context.CaFile ?? Variables.Read("FLEET_CA_FILE"),
            $"Log in again: fleet login {context.Server}"
        );

    private static Context NamedContext(string name, string? serverFlag)
    {
        if (serverFlag is not null)
        {
            throw new CliException("give --server or --context, not both.");
        }

        return ContextFile.Load().Named(name);
    }

    private static string LocalToken(string server)
    {
        if (server != LocalSilo.Url)
        {
            throw new CliException($"set FLEET_TOKEN to a token for {server}, or run 'fleet login {server}'.");
        }

        var file = Path.Combine(LocalSilo.DataFolder, LocalSilo.TokenFileName);
        if (!File.Exists(file))
        {
            throw new CliException(
                $"no token: FLEET_TOKEN is not set, and {file} does not exist. "
                    + "Start fleet-silo, run 'fleet login', or set FLEET_SERVER and FLEET_TOKEN.",
                CommandLineRunner.Failed
            );
        }

        return CheckToken(File.ReadAllText(file).Trim(), file);
    }
}
