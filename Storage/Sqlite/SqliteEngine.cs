using DbUp;
using Fleet.Abstractions;
using Fleet.Storage.Sql;
using Microsoft.Data.Sqlite;

namespace Fleet.Storage.Sqlite;

/// <summary>State in one SQLite file, for a single silo.</summary>
public sealed class SqliteEngine(string path) : DatabaseEngine
{
    public const string FileName = "fleet.db";

    private readonly string _connectionString = new SqliteConnectionStringBuilder
    {
        DataSource = path,
        Pooling = false,
    }.ToString();

    public override string Description => path;

    internal override SqlSession Open() => new SqliteSession(Path.GetFullPath(path));

    internal override void Migrate()
    {
        try
        {
            using (var session = Open())
            {
                session.Execute("PRAGMA journal_mode = WAL");
            }

            RunMigrations(
                DeployChanges.To.SqliteDatabase(_connectionString).JournalToSqliteTable(JournalTable),
                "sqlite",
                new()
                {
                    ["int"] = "INTEGER",
                    ["text"] = "TEXT",
                    ["blob"] = "BLOB",
                    ["clustered"] = "WITHOUT ROWID",
                }
            );
        }
        catch (Exception error) when (error is SqliteException or StorageUnavailableException)
        {
            throw new StartupException($"cannot open {path}: {error.Message}");
        }
    }
}
