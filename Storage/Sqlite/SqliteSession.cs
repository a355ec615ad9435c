using Fleet.Abstractions;
using Fleet.Storage.Sql;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Fleet.Storage.Sqlite;

/// <summary>
/// Runs prepared statements on SQLite's own API. ADO.NET binds by name and boxes every value, and the one writer thread
/// sets the pace of a push.
/// </summary>
internal sealed class SqliteSession : SqlSession
{
    private const int MostStatements = 256;

    private readonly sqlite3 _handle;
    private readonly Dictionary<object, sqlite3_stmt> _statements = [];

    static SqliteSession() => Batteries_V2.Init();

    public SqliteSession(string path)
    {
        // A session belongs to one thread, and SQLite would otherwise lock around every value that is bound.
        var opened = raw.sqlite3_open_v2(
            path,
            out _handle,
            raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_NOMUTEX,
            null
        );
        try
        {
            Check(opened);
            Check(
                raw.sqlite3_exec(
                    _handle,
                    """
                    PRAGMA busy_timeout = 10000; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -32768;
                    PRAGMA wal_autocheckpoint = 8192; PRAGMA journal_size_limit = 67108864;
                    """
                )
            );
        }
        catch (Exception error)
        {
            _handle.Dispose();
            throw error is SqliteException ? new StorageUnavailableException(error.Message, error) : error;
        }
    }

    public override void BeginRead() => Execute("BEGIN");

    public override void BeginWrite() => Execute("BEGIN IMMEDIATE");

    public override int Execute(string sql, params ReadOnlySpan<SqlValue> values)
    {
        Run(Prepare(sql, () => sql), values, take: null);
        return raw.sqlite3_changes(_handle);
    }

    public override void Each(string sql, Action<SqlRow> take, params ReadOnlySpan<SqlValue> values) =>
        Run(Prepare(sql, () => sql), values, take);

    public override void Insert(RowShape shape, IReadOnlyList<SqlValue[]> rows)
    {
        var statement = Prepare(shape, () => InsertSql(shape));
        foreach (var row in rows)
        {
            Run(statement, row, take: null);
        }
    }

    public override List<int> Update(RowShape shape, IReadOnlyList<SqlValue[]> rows)
    {
        var statement = Prepare(shape, () => UpdateSql(shape));
        var missed = new List<int>();
        for (var i = 0; i < rows.Count; i++)
        {
            Run(statement, rows[i], take: null);
            if (raw.sqlite3_changes(_handle) == 0)
            {
                missed.Add(i);
            }
        }

        return missed;
    }

    public override void Dispose()
    {
        ForgetStatements();
        _handle.Dispose();
    }

    private static string InsertSql(RowShape shape)
    {
        var placeholders = string.Join(", ", shape.Columns.Select(_ => "?"));
        return $"INSERT INTO {shape.Table} ({shape.ColumnList}) VALUES ({placeholders})";
    }

    private static string UpdateSql(RowShape shape)
    {
        var assignments = shape.Columns.Select((column, i) => $"{column} = ?{shape.Match.Count + i + 1}");
        var match = shape.Match.Select((column, i) => $"{column} = ?{i + 1}");
        return $"UPDATE {shape.Table} SET {string.Join(", ", assignments)} WHERE {string.Join(" AND ", match)}";
    }

    private sqlite3_stmt Prepare(object key, Func<string> sql)
    {
        if (!_statements.TryGetValue(key, out var statement))
        {
            if (_statements.Count == MostStatements)
            {
                ForgetStatements();
            }

            Check(raw.sqlite3_prepare_v2(_handle, sql(), out statement));
            _statements[key] = statement;
        }

        return statement;
    }

    private void ForgetStatements()
    {
        foreach (var statement in _statements.Values)
        {
            statement.Dispose();
        }

        _statements.Clear();
    }

    private void Run(sqlite3_stmt statement, ReadOnlySpan<SqlValue> values, Action<SqlRow>? take)
    {
        try
        {
            raw.sqlite3_clear_bindings(statement);
            for (var i = 0; i < values.Length; i++)
            {
                Check(Bind(statement, i + 1, values[i]));
            }

            Row? row = null;
            int result;
            while ((result = raw.sqlite3_step(statement)) == raw.SQLITE_ROW)
            {
                take?.Invoke((row ??= new Row(statement)).Rewind());
            }

            Check(result);
        }
        finally
        {
            raw.sqlite3_reset(statement);
        }
    }

    private static int Bind(sqlite3_stmt statement, int index, in SqlValue value)
    {
        if (value.IsNull)
        {
            return raw.SQLITE_OK;
        }

        return value.Type switch
        {
            SqlType.Integer => raw.sqlite3_bind_int64(statement, index, value.Integer),
            SqlType.Real => raw.sqlite3_bind_double(statement, index, value.Real),
            SqlType.Text => raw.sqlite3_bind_text(statement, index, value.Text),
            _ => raw.sqlite3_bind_blob(statement, index, value.Blob),
        };
    }

    private void Check(int result)
    {
        if (result is raw.SQLITE_OK or raw.SQLITE_DONE)
        {
            return;
        }

        var error = new SqliteException(raw.sqlite3_errmsg(_handle).utf8_to_string(), result);
        throw (result & 0xFF)
            is raw.SQLITE_ERROR
                or raw.SQLITE_CONSTRAINT
                or raw.SQLITE_MISMATCH
                or raw.SQLITE_RANGE
                or raw.SQLITE_MISUSE
            ? error
            : new StorageUnavailableException(error.Message, error);
    }

    private sealed class Row(sqlite3_stmt statement) : SqlRow
    {
        protected override bool IsNull(int column) => raw.sqlite3_column_type(statement, column) == raw.SQLITE_NULL;

        protected override long ReadInteger(int column) => raw.sqlite3_column_int64(statement, column);

        protected override double ReadReal(int column) => raw.sqlite3_column_double(statement, column);

        protected override string ReadText(int column) =>
            System.Text.Encoding.UTF8.GetString(raw.sqlite3_column_blob(statement, column));

        protected override byte[] ReadBlob(int column) => raw.sqlite3_column_blob(statement, column).ToArray();
    }
}
