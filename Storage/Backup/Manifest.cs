using Fleet.Storage.Sql;
using Fleet.Storage.Sqlite;
using Microsoft.Data.Sqlite;

namespace Fleet.Storage.Backup;

/// <summary>
/// A backup's digest of each table, as that was read from the fleet. SQLite's own check sees a broken page, but no
/// changed value.
/// </summary>
internal static class Manifest
{
    public const string TableName = "backup_manifest";

    private static readonly RowShape Shape = new(TableName, "name, digest");

    public static void Write(SqlSession backup, Dictionary<string, long> digests)
    {
        backup.Execute($"CREATE TABLE {TableName} (name TEXT PRIMARY KEY, digest INTEGER NOT NULL)");
        backup.Insert(Shape, [.. digests.Select(table => new SqlValue[] { table.Key, table.Value })]);
    }

    /// <summary>What is wrong with a backup, or null where it is whole.</summary>
    public static string? FindFault(SqliteEngine backup)
    {
        try
        {
            using var session = backup.Open();
            if (!HasTable(session, DatabaseEngine.JournalTable) || !HasTable(session, "chips"))
            {
                return "it holds no fleet";
            }

            if (session.List("PRAGMA integrity_check(1)", row => row.Text()) is not ["ok"])
            {
                return "its pages are damaged";
            }

            // A backup of the first format has no manifest.
            return HasTable(session, TableName) ? FindChangedTable(session, Table.AllIn(backup)) : null;
        }
        catch (Exception error) when (error is SqliteException or Abstractions.StorageUnavailableException)
        {
            return error.Message;
        }
    }

    private static string? FindChangedTable(SqlSession session, List<Table> tables)
    {
        foreach (
            var (name, expected) in session.List($"SELECT {Shape.ColumnList} FROM {TableName}", row =>
                (row.Text(), row.Long())
            )
        )
        {
            using var digest = new RowDigest();
            var table = tables.Find(table => table.Name == name);
            table?.EachRow(session, digest.Add);
            if (table is null || digest.Sum != expected)
            {
                return $"its table {Input.Choices.Quote(name)} is not as it was written";
            }
        }

        return null;
    }

    private static bool HasTable(SqlSession session, string name) =>
        session.Number("SELECT COUNT(*) FROM sqlite_schema WHERE type = 'table' AND name = ?1", name) > 0;
}
