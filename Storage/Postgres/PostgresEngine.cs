using System.Net.Sockets;
using DbUp;
using Fleet.Abstractions;
using Fleet.Input;
using Fleet.Storage.Sql;
using Npgsql;

namespace Fleet.Storage.Postgres;

/// <summary>State in a PostgreSQL database that any number of nodes share.</summary>
public sealed class PostgresEngine : DatabaseEngine
{
    /// <summary>The application name of a serving node's connections.</summary>
    public const string Node = "fleet-silo";

    private const long StartupLock = 0x466C656574_02;

    private readonly NpgsqlDataSource _source;

    /// <param name="connection">Npgsql's <c>Host=…;Database=…</c>, or a <c>postgres://</c> URL.</param>
    public PostgresEngine(string connection, string application = Node)
    {
        var settings = Parse(connection);
        settings.ApplicationName = application;
        settings.Pooling = false;
        settings.GssEncryptionMode = GssEncryptionMode.Disable;
        settings.Timeout = Math.Min(settings.Timeout, 5);
        ConnectionString = settings.ToString();
        Host = settings.Host!.Split(',')[0];
        Description =
            $"PostgreSQL database {settings.Database ?? settings.Username} at {settings.Host}:{settings.Port}";
        settings.MaxAutoPrepare = 256;
        _source = NpgsqlDataSource.Create(settings);
    }

    public override string Description { get; }

    /// <summary>Holds the password.</summary>
    public string ConnectionString { get; }

    public string Host { get; }

    /// <summary>Nodes that start together take turns, until the result is disposed of.</summary>
    public IDisposable TakeStartupTurn()
    {
        NpgsqlConnection? connection = null;
        try
        {
            connection = _source.OpenConnection();
            using var command = new NpgsqlCommand($"SELECT pg_advisory_lock({StartupLock})", connection)
            {
                CommandTimeout = 600,
            };
            command.ExecuteNonQuery();
            return connection;
        }
        catch (Exception error) when (error is NpgsqlException or SocketException or TimeoutException)
        {
            connection?.Dispose();
            throw new StartupException($"cannot open {Description}: {error.Message}");
        }
    }

    /// <summary>The cluster's one secret of this name. The first node to ask makes it.</summary>
    public string Secret(string name, Func<string> create)
    {
        using var session = Open();
        session.Execute(
            "INSERT INTO cluster_secrets (name, secret) VALUES (?1, ?2) ON CONFLICT DO NOTHING",
            name,
            create()
        );
        return session.List("SELECT secret FROM cluster_secrets WHERE name = ?1", row => row.Text(), name)[0];
    }

    public bool HasServingNode()
    {
        using var session = Open();
        return session.Number(
                "SELECT COUNT(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = ?1",
                Node
            ) > 0;
    }

    internal override SqlSession Open() => new PostgresSession(_source);

    internal override void Migrate()
    {
        using var turn = TakeStartupTurn();

        // Byte order, as in SQLite, so that pages and cursors are the same on both.
        RunMigrations(
            DeployChanges.To.PostgresqlDatabase(ConnectionString).JournalToPostgresqlTable(null, JournalTable),
            "postgres",
            new()
            {
                ["int"] = "BIGINT",
                ["text"] = "TEXT COLLATE \"C\"",
                ["blob"] = "BYTEA",
                ["clustered"] = "WITH (fillfactor = 70)",
            }
        );
    }

    protected override void Dispose(bool disposing)
    {
        _source.Dispose();
        base.Dispose(disposing);
    }

    private static NpgsqlConnectionStringBuilder Parse(string connection)
    {
        try
        {
            var settings =
                Uri.TryCreate(connection, UriKind.Absolute, out var url) && url.Scheme is "postgres" or "postgresql"
                    ? FromUrl(url)
                    : new(connection);
            if (string.IsNullOrEmpty(settings.Host))
            {
                throw new ArgumentException("No host.");
            }

            return settings;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            // The text is not quoted, because it may hold a password.
            throw new InvalidInputException(
                "--postgres is not a connection. Write it like 'Host=db;Database=fleet;Username=fleet;Password=…' or "
                    + "postgres://fleet:…@db/fleet."
            );
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(Uri url)
    {
        var user = url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToList();
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Database = Uri.UnescapeDataString(url.AbsolutePath.TrimStart('/')),
            Username = user[0],
            Password = user.ElementAtOrDefault(1),
        };
        var query = System.Web.HttpUtility.ParseQueryString(url.Query);
        foreach (var key in query.AllKeys.OfType<string>())
        {
            settings[key] = key == "sslmode" ? query[key]?.Replace("-", "", StringComparison.Ordinal) : query[key];
        }

        return settings;
    }
}
