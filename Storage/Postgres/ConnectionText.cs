using System.Text.RegularExpressions;
using Fleet.Input;
using Npgsql;

namespace Fleet.Storage.Postgres;

/// <summary>
/// Reads a connection as Npgsql writes it, or in either form that <c>psql</c> takes. No refusal quotes a value that may
/// be a password.
/// </summary>
internal static partial class ConnectionText
{
    private const string SocketFolder = "/var/run/postgresql";

    private const string Example =
        "Write it like 'Host=db;Database=fleet;Username=fleet;Password=…' or postgres://fleet:…@db/fleet.";

    /// <summary>libpq's names that differ from Npgsql's by more than case, hyphens and underscores.</summary>
    private static readonly Dictionary<string, string> NpgsqlNames = new()
    {
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "ApplicationName",
        ["sslrootcert"] = "RootCertificate",
        ["sslcert"] = "SslCertificate",
        ["channel_binding"] = "ChannelBinding",
        ["require_auth"] = "RequireAuth",
        ["target_session_attrs"] = "TargetSessionAttributes",
        ["keepalives_idle"] = "TcpKeepAliveTime",
        ["keepalives_interval"] = "TcpKeepAliveInterval",
        ["gssencmode"] = "GssEncryptionMode",
    };

    /// <summary>These tune libpq itself, and leave out no protection.</summary>
    private static readonly string[] WithoutEffect =
    [
        "client_encoding",
        "fallback_application_name",
        "keepalives",
        "keepalives_count",
        "load_balance_hosts",
        "sslcompression",
        "sslsni",
        "tcp_user_timeout",
    ];

    public static NpgsqlConnectionStringBuilder Parse(string connection)
    {
        NpgsqlConnectionStringBuilder settings;
        try
        {
            settings = LibpqPairs(connection.Trim()) is { } pairs ? FromLibpq(pairs) : new(connection);
        }
        catch (Exception error) when (IsRefusal(error))
        {
            throw new InvalidInputException($"--postgres is not a connection. {Example}");
        }

        Check(settings);
        return settings;
    }

    private static bool IsRefusal(Exception error) =>
        error
            is ArgumentException
                or FormatException
                or KeyNotFoundException
                or OverflowException
                or InvalidCastException;

    private static void Check(NpgsqlConnectionStringBuilder settings)
    {
        if (string.IsNullOrEmpty(settings.Host))
        {
            throw new InvalidInputException($"--postgres names no host. {Example}");
        }

        if (settings.TargetSessionAttributes?.ToLowerInvariant() is "standby" or "read-only" or "prefer-standby")
        {
            throw new InvalidInputException(
                "--postgres asks for a standby in target_session_attrs, and Fleet must write."
            );
        }

        if (settings.GssEncryptionMode == GssEncryptionMode.Require)
        {
            throw new InvalidInputException(
                "--postgres requires GSS encryption in gssencmode, which Fleet lacks. Use sslmode."
            );
        }

        string?[] files = [settings.RootCertificate, settings.SslCertificate, settings.SslKey];
        if (Array.Find(files, file => file is not null && !File.Exists(file)) is { } missing)
        {
            throw new InvalidInputException($"--postgres names the file {missing}, which is not there.");
        }
    }

    /// <summary>Null for Npgsql's own form.</summary>
    private static Dictionary<string, string>? LibpqPairs(string connection)
    {
        if (Url().Match(connection) is { Success: true } url)
        {
            return PairsOfUrl(url);
        }

        if (Keywords().Match(connection) is not { Success: true } keywords)
        {
            return null;
        }

        var pairs = new Dictionary<string, string>();
        foreach (var (key, value) in keywords.Groups["key"].Captures.Zip(keywords.Groups["value"].Captures))
        {
            pairs[key.Value] = Escape().Replace(value.Value, "$1");
        }

        return pairs;
    }

    private static Dictionary<string, string> PairsOfUrl(Match url)
    {
        string Part(string name) => Uri.UnescapeDataString(url.Groups[name].Value);

        var servers = url.Groups["servers"].Value.Split(',').Select(server => Server().Match(server)).ToList();
        if (!servers.TrueForAll(server => server.Success))
        {
            throw new FormatException();
        }

        var pairs = new Dictionary<string, string>
        {
            ["user"] = Part("user"),
            ["password"] = Part("password"),
            ["dbname"] = Part("database"),
            ["host"] = string.Join(',', servers.Select(server => Uri.UnescapeDataString(server.Groups["host"].Value))),
            ["port"] = string.Join(',', servers.Select(server => server.Groups["port"].Value)),
        };
        foreach (var parameter in url.Groups["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            var sides = Array.ConvertAll(parameter.Split('=', 2), Uri.UnescapeDataString);
            pairs[sides[0]] = sides.ElementAtOrDefault(1) ?? "";
        }

        return pairs;
    }

    private static NpgsqlConnectionStringBuilder FromLibpq(Dictionary<string, string> pairs)
    {
        pairs.Remove("host", out var hosts);
        pairs.Remove("hostaddr", out var addresses);
        pairs.Remove("port", out var ports);
        var trustsSystem = pairs.GetValueOrDefault("sslrootcert") == "system" && pairs.Remove("sslrootcert");

        var settings = new NpgsqlConnectionStringBuilder();
        SetServers(settings, addresses ?? hosts ?? "", ports ?? "");
        foreach (var (key, value) in pairs.Where(pair => pair.Value.Length > 0 && !WithoutEffect.Contains(pair.Key)))
        {
            Set(settings, key, value);
        }

        // With an authority to check against, libpq checks, also under a weaker mode.
        if (trustsSystem)
        {
            settings.SslMode = SslMode.VerifyFull;
        }
        else if (settings is { SslMode: SslMode.Require, RootCertificate: not null })
        {
            settings.SslMode = SslMode.VerifyCA;
        }

        return settings;
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string key, string value)
    {
        var name = NpgsqlNames.GetValueOrDefault(key, key);
        try
        {
            settings[name] = key is "sslmode" or "require_auth"
                ? value.Replace("-", "", StringComparison.Ordinal)
                : value;
        }
        catch (Exception error) when (IsRefusal(error))
        {
            throw new InvalidInputException(
                $"--postgres: Fleet does not know the parameter {Choices.Quote(key)}, or cannot use its value."
            );
        }
    }

    private static void SetServers(NpgsqlConnectionStringBuilder settings, string hostList, string portList)
    {
        var hosts = Array.ConvertAll(hostList.Split(','), host => host.Length == 0 ? SocketFolder : host);
        var ports = Array.ConvertAll(portList.Split(','), ReadPort);
        if (ports.Length != 1 && ports.Length != hosts.Length)
        {
            throw new InvalidInputException($"--postgres has {hosts.Length} hosts and {ports.Length} ports.");
        }

        if (ports.Distinct().Count() == 1)
        {
            settings.Host = string.Join(',', hosts);
            settings.Port = ports[0];
            return;
        }

        var bracketed = hosts.Select(host => host.Contains(':', StringComparison.Ordinal) ? $"[{host}]" : host);
        settings.Host = string.Join(',', bracketed.Zip(ports, (host, port) => $"{host}:{port}"));
    }

    private static int ReadPort(string text)
    {
        if (text.Length == 0)
        {
            return NpgsqlConnection.DefaultPort;
        }

        if (!ushort.TryParse(text, out var port) || port == 0)
        {
            throw new InvalidInputException("--postgres has a port that is not a number from 1 to 65535.");
        }

        return port;
    }

    [GeneratedRegex(
        @"^(?i:postgres(ql)?)://((?<user>[^:/?]*)(:(?<password>[^/]*))?@)?(?<servers>[^/?@]*)(/(?<database>[^?]*))?(\?(?<query>.*))?$"
    )]
    private static partial Regex Url();

    [GeneratedRegex(@"^(\[(?<host>[^\]]+)\]|(?<host>[^:\[\]]*))(:(?<port>[^:]*))?$")]
    private static partial Regex Server();

    [GeneratedRegex(@"^((?<key>[a-z_]+)\s*=\s*('(?<value>(\\.|[^'\\])*)'|(?<value>(\\.|[^\s';\\])+))(\s+|$))+$")]
    private static partial Regex Keywords();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
