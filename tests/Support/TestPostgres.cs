using Fleet.Programs;
using Npgsql;

namespace Fleet.Tests.Support;

/// <summary>A PostgreSQL server of the test's own, on loopback. It starts when a database is first asked for.</summary>
public sealed class TestPostgres : IAsyncLifetime
{
    private readonly string _data = Path.Combine(Path.GetTempPath(), $"fleet-test-postgres-{Guid.NewGuid():N}");
    private readonly int _port = FreePort.Next();
    private int _databases;

    public static async Task<object?> RunAsync(string connection, string sql)
    {
        await using var open = new NpgsqlConnection($"{connection};Pooling=false;GssEncryptionMode=Disable");
        await open.OpenAsync();
        await using var command = new NpgsqlCommand(sql, open);
        return await command.ExecuteScalarAsync();
    }

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    /// <summary>Returns the connection to a new, empty database.</summary>
    public async Task<string> CreateDatabaseAsync()
    {
        if (!Directory.Exists(_data))
        {
            await ToolAsync(
                "initdb",
                "--username=fleet",
                "--auth=trust",
                "--encoding=UTF8",
                "--no-locale",
                "--no-sync"
            );
            await StartAsync();
        }

        var server = $"Host=127.0.0.1;Port={_port};Username=fleet";
        await RunAsync($"{server};Database=postgres", $"CREATE DATABASE fleet{++_databases}");
        return $"{server};Database=fleet{_databases}";
    }

    public Task StartAsync() =>
        ToolAsync("pg_ctl", "start", "--log", Path.Combine(_data, "log"), "-o", $"-p {_port} -h 127.0.0.1 -k ''");

    /// <summary>Stops it as a crash would, with no checkpoint.</summary>
    public Task CrashAsync() => ToolAsync("pg_ctl", "stop", "--mode=immediate");

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(Path.Combine(_data, "postmaster.pid")))
        {
            await CrashAsync();
        }

        if (Directory.Exists(_data))
        {
            Directory.Delete(_data, recursive: true);
        }
    }

    private async Task ToolAsync(string name, params string[] arguments)
    {
        const string Debian = "/usr/lib/postgresql";
        var tool = (
            Directory.Exists(Debian) ? Directory.GetFiles(Debian, name, SearchOption.AllDirectories).Max() : null
        ) ?? Requirement.Program(name);

        // PostgreSQL refuses to run as root.
        string[] user = Environment.IsPrivilegedProcess
            ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
            : [];
        var (exitCode, output, errors) = await ChildProcess.RunAsync([.. user, tool, "-D", _data, .. arguments]);
        Assert.True(exitCode == 0, $"{name} failed: {output}{errors}");
    }
}
