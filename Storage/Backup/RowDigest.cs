using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Fleet.Storage.Sql;

namespace Fleet.Storage.Backup;

/// <summary>
/// The sum of the hashes of a table's rows, which is the same in whatever order a database gives them. It is stored in
/// backups, so it must never change.
/// </summary>
internal sealed class RowDigest : IDisposable
{
    private readonly BinaryWriter _row = new(new MemoryStream(), Encoding.UTF8);

    public long Sum { get; private set; }

    public void Add(SqlValue[] values)
    {
        var bytes = (MemoryStream)_row.BaseStream;
        bytes.SetLength(0);
        foreach (var value in values)
        {
            Write(value);
        }

        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), hash);
        Sum = unchecked(Sum + BinaryPrimitives.ReadInt64LittleEndian(hash));
    }

    public void Dispose() => _row.Dispose();

    private void Write(SqlValue value)
    {
        _row.Write(value.IsNull);
        if (value.Text is { } text)
        {
            _row.Write(text);
        }
        else if (value.Blob is { } blob)
        {
            _row.Write(blob.Length);
            _row.Write(blob);
        }
        else if (!value.IsNull)
        {
            _row.Write(value.Integer);
        }
    }
}
