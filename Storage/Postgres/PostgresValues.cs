using Fleet.Storage.Sql;
using Npgsql;

namespace Fleet.Storage.Postgres;

/// <summary>Values on their way to and from PostgreSQL.</summary>
internal static class PostgresValues
{
    public static NpgsqlParameter One(SqlValue value) =>
        value.Type switch
        {
            SqlType.Integer => new NpgsqlParameter<long?>
            {
                TypedValue = value.IsNull ? null : value.Integer,
                DataTypeName = "bigint",
            },
            SqlType.Real => new NpgsqlParameter<double?>
            {
                TypedValue = value.IsNull ? null : value.Real,
                DataTypeName = "double precision",
            },
            SqlType.Text => new NpgsqlParameter<string?> { TypedValue = Escape(value.Text), DataTypeName = "text" },
            _ => new NpgsqlParameter<byte[]?> { TypedValue = value.Blob, DataTypeName = "bytea" },
        };

    /// <summary>One array for each column of the rows.</summary>
    public static NpgsqlParameter[] Columns(SqlValue[][] rows) =>
        [
            .. rows[0]
                .Select(
                    (first, column) =>
                        first.Type switch
                        {
                            SqlType.Integer => (NpgsqlParameter)
                                Column<long?>(rows, row => row[column].IsNull ? null : row[column].Integer),
                            SqlType.Real => Column<double?>(rows, row => row[column].IsNull ? null : row[column].Real),
                            SqlType.Text => Column(rows, row => Escape(row[column].Text)),
                            _ => Column(rows, row => row[column].Blob),
                        }
                ),
        ];

    private static NpgsqlParameter<T[]> Column<T>(SqlValue[][] rows, Converter<SqlValue[], T> read) =>
        new() { TypedValue = Array.ConvertAll(rows, read) };

    /// <summary>PostgreSQL's text cannot hold U+0000. This escape keeps the order of texts.</summary>
    private static string? Escape(string? text) =>
        text.AsSpan().ContainsAny('\0', '\u0001')
            ? text!
                .Replace("\u0001", "\u0001\u0003", StringComparison.Ordinal)
                .Replace("\0", "\u0001\u0002", StringComparison.Ordinal)
            : text;

    internal sealed class Row(NpgsqlDataReader reader) : SqlRow
    {
        protected override bool IsNull(int column) => reader.IsDBNull(column);

        protected override long ReadInteger(int column) => reader.GetInt64(column);

        protected override double ReadReal(int column) => reader.GetDouble(column);

        protected override string ReadText(int column) =>
            reader
                .GetString(column)
                .Replace("\u0001\u0002", "\0", StringComparison.Ordinal)
                .Replace("\u0001\u0003", "\u0001", StringComparison.Ordinal);

        protected override byte[] ReadBlob(int column) => reader.GetFieldValue<byte[]>(column);
    }
}
