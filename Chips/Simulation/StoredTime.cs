namespace Fleet.Chips.Simulation;

internal static class StoredTime
{
    public static void WriteTime(this BinaryWriter writer, DateTimeOffset time) =>
        writer.Write7BitEncodedInt64(time.UtcTicks);

    public static DateTimeOffset ReadTime(this BinaryReader reader) =>
        new(reader.Read7BitEncodedInt64(), TimeSpan.Zero);
}
