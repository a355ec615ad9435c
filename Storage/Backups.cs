using Fleet.Abstractions;
using Fleet.Input;
using Fleet.Storage.Sql;
using Fleet.Storage.Sqlite;
using Microsoft.Data.Sqlite;

namespace Fleet.Storage;

/// <summary>A backup is a SQLite file with one snapshot of a fleet, whichever database it came from.</summary>
public static class Backups
{
    private const int RowsPerInsert = 4096;

    /// <summary>Returns the number of chips. The source is only read, so a silo may be serving from it.</summary>
    public static long Take(DatabaseEngine source, string file)
    {
        if (Path.Exists(file))
        {
            throw new InvalidInputException($"{file} already exists. Choose another name.");
        }

        var draft = $"{file}.{Guid.NewGuid():N}.part";
        try
        {
            CreatePrivate(draft).Dispose();
            using var copy = new SqliteEngine(draft);
            copy.Migrate();
            if (!FormatOf(source).SequenceEqual(FormatOf(copy)))
            {
                throw new StartupException(
                    $"{source.Description} belongs to another version of Fleet. "
                        + "Take the backup with the fleet-silo that serves it."
                );
            }

            var chips = Copy(source, copy, TablesOf(copy), replace: true);
            File.Move(draft, file);
            return chips;
        }
        finally
        {
            DeleteDatabase(draft);
        }
    }

    /// <summary>Replaces all that the target holds, in one transaction, and returns the number of chips.</summary>
    public static long Restore(string file, DatabaseEngine target, bool replace)
    {
        // An older backup is migrated on a copy, so the file itself never changes.
        var scratch = Path.Combine(Path.GetTempPath(), $"fleet-restore-{Guid.NewGuid():N}.db");
        try
        {
            using (
                FileStream original = File.OpenRead(file),
                    copy = CreatePrivate(scratch)
            )
            {
                original.CopyTo(copy);
            }

            using var backup = new SqliteEngine(scratch);
            if (!IsWhole(backup))
            {
                throw new InvalidInputException($"{file} is not a whole Fleet backup.");
            }

            backup.Migrate();
            target.Migrate();
            return Copy(backup, target, TablesOf(backup), replace);
        }
        finally
        {
            DeleteDatabase(scratch);
        }
    }

    private static long Copy(DatabaseEngine source, DatabaseEngine target, List<Table> tables, bool replace)
    {
        using var from = source.Open();
        using var to = target.Open();
        from.BeginRead();
        to.BeginWrite();
        if (
            !replace
            && tables.Find(table =>
                table.Shape.Table is "chips" or "agents" or "presets" or "assignments"
                && to.Number($"SELECT 1 FROM {table.Shape.Table} LIMIT 1") > 0
            )
                is { } used
        )
        {
            throw new ConflictException(
                $"{target.Description} already holds {used.Shape.Table}. Give --force to replace that fleet."
            );
        }

        foreach (var (shape, types) in tables)
        {
            var rows = new List<SqlValue[]>();
            to.Execute($"DELETE FROM {shape.Table}");
            from.Each($"SELECT {shape.ColumnList} FROM {shape.Table}", row =>
            {
                rows.Add(Array.ConvertAll(types, type => Read(row, type)));
                if (rows.Count == RowsPerInsert)
                {
                    to.Insert(shape, rows);
                    rows.Clear();
                }
            });
            to.Insert(shape, rows);
        }

        to.Execute("COMMIT");
        return from.Number("SELECT COUNT(*) FROM chips");
    }

    private static SqlValue Read(SqlRow row, string type) =>
        type switch
        {
            "INTEGER" => row.MaybeLong(),
            "TEXT" => row.MaybeText(),
            "BLOB" => row.MaybeBlob(),
            _ => (SqlValue)row.MaybeReal(),
        };

    /// <summary>Only plain names are taken from the file, since they go into statements.</summary>
    private static List<Table> TablesOf(SqliteEngine engine)
    {
        using var session = engine.Open();
        var columns = session.List(
            """
            SELECT t.name, c.name, c.type FROM sqlite_schema t, pragma_table_info(t.name) c
            WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%' AND t.name <> ?1 AND t.name || c.name NOT GLOB '*[^a-z0-9_]*'
            """,
            row => (Table: row.Text(), Name: row.Text(), Type: row.Text()),
            DatabaseEngine.JournalTable
        );
        return
        [
            .. columns.GroupBy(
                column => column.Table,
                (table, own) =>
                    new Table(
                        new(table, string.Join(", ", own.Select(column => column.Name))),
                        [.. own.Select(column => column.Type)]
                    )
            ),
        ];
    }

    /// <summary>The migrations that both databases share.</summary>
    private static List<string> FormatOf(DatabaseEngine engine)
    {
        try
        {
            using var session = engine.Open();
            return session.List(
                $"SELECT scriptname FROM {DatabaseEngine.JournalTable} WHERE scriptname NOT LIKE '%.%.sql' ORDER BY 1",
                row => row.Text()
            );
        }
        catch (System.Data.Common.DbException)
        {
            throw new StartupException($"{engine.Description} holds no fleet.");
        }
    }

    private static bool IsWhole(SqliteEngine backup)
    {
        try
        {
            using var session = backup.Open();
            return session.Number($"SELECT COUNT(*) FROM {DatabaseEngine.JournalTable}") > 0
                && session.List("PRAGMA quick_check", row => row.Text()) is ["ok"];
        }
        catch (Exception error) when (error is SqliteException or StorageUnavailableException)
        {
            return false;
        }
    }

    /// <summary>A backup holds the webhooks' secrets.</summary>
    private static FileStream CreatePrivate(string path) =>
        OperatingSystem.IsWindows()
            ? File.Create(path)
            : new(
                path,
                new FileStreamOptions
                {
                    Mode = FileMode.CreateNew,
                    Access = FileAccess.Write,
                    UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
                }
            );

    private static void DeleteDatabase(string path)
    {
        string[] files = [path, $"{path}-wal", $"{path}-shm"];
        foreach (var file in files.Where(File.Exists))
        {
            File.Delete(file);
        }
    }

    private sealed record Table(RowShape Shape, string[] Types);
}
