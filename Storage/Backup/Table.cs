using Fleet.Storage.Sql;
using Fleet.Storage.Sqlite;

namespace Fleet.Storage.Backup;

/// <summary>One of a fleet's tables, as a SQLite file declares it.</summary>
internal sealed record Table(RowShape Shape, string[] Types)
{
    private const int RowsPerInsert = 4096;

    public string Name => Shape.Table;

    /// <summary>Only plain names are taken from the file, since they go into statements.</summary>
    public static List<Table> AllIn(SqliteEngine file)
    {
        const string Sql = """
            SELECT t.name, c.name, c.type FROM sqlite_schema t, pragma_table_info(t.name) c
            WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%' AND t.name NOT IN (?1, ?2)
                AND t.name || c.name NOT GLOB '*[^a-z0-9_]*'
            """;
        using var session = file.Open();
        var columns = session.List(
            Sql,
            row => new Column(row.Text(), row.Text(), row.Text()),
            DatabaseEngine.JournalTable,
            Manifest.TableName
        );
        return [.. columns.GroupBy(column => column.Table, Of)];
    }

    public void EachRow(SqlSession session, Action<SqlValue[]> take) =>
        session.Each($"SELECT {Shape.ColumnList} FROM {Name}", row =>
            take(Array.ConvertAll(Types, type => Read(row, type)))
        );

    /// <summary>Replaces the table's rows in one database with those in another.</summary>
    public void Copy(SqlSession from, SqlSession to, Action<SqlValue[]>? witness = null)
    {
        var rows = new List<SqlValue[]>();
        to.Execute($"DELETE FROM {Name}");
        EachRow(from, row =>
        {
            witness?.Invoke(row);
            rows.Add(row);
            if (rows.Count == RowsPerInsert)
            {
                to.Insert(Shape, rows);
                rows.Clear();
            }
        });
        to.Insert(Shape, rows);
    }

    private static Table Of(string name, IEnumerable<Column> columns) =>
        new(
            new RowShape(name, string.Join(", ", columns.Select(column => column.Name))),
            [.. columns.Select(column => column.Type)]
        );

    private static SqlValue Read(SqlRow row, string type) =>
        type switch
        {
            "INTEGER" => row.MaybeLong(),
            "TEXT" => row.MaybeText(),
            "BLOB" => row.MaybeBlob(),
            _ => (SqlValue)row.MaybeReal(),
        };

    private sealed record Column(string Table, string Name, string Type);
}
