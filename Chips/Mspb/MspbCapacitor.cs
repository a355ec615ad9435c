namespace Fleet.Chips.Mspb;

/// <summary>
/// A row of the datasheet's Table 7: the capacitor on REXT that tells one chip from the others on its bus.
/// </summary>
public sealed record MspbCapacitor(
    double Nanofarads,
    double WaitMilliseconds,
    double TypicalMilliseconds,
    double LongestMilliseconds,
    int Address
)
{
    /// <summary>
    /// Largest first, the order of initialisation. A chip keeps its address until it is reset, so the address follows
    /// from the capacitor alone: adding a chip to a live bus renumbers no other. Address 0, where every uninitialised
    /// chip listens, goes last.
    /// </summary>
    public static IReadOnlyList<MspbCapacitor> All { get; } =
    [
        new(1000, 20.000, 171, 179, 1),
        new(680, 13.600, 118, 123, 2),
        new(470, 9.400, 55.4, 58.2, 3),
        new(220, 4.400, 37.80, 39.70, 4),
        new(150, 3.000, 25.20, 26.50, 5),
        new(100, 2.000, 17.10, 17.95, 6),
        new(68, 1.360, 11.80, 12.39, 7),
        new(47, 0.940, 5.54, 5.82, 8),
        new(22, 0.440, 3.78, 3.97, 9),
        new(15, 0.300, 2.52, 2.65, 10),
        new(10, 0.200, 1.710, 1.795, 11),
        new(6.8, 0.136, 1.180, 1.239, 12),
        new(4.7, 0.094, 0.554, 0.582, 13),
        new(2.2, 0.044, 0.378, 0.397, 14),
        new(1.5, 0.030, 0.252, 0.265, 15),
        new(1, 0.020, 0.171, 0.179, 0),
    ];
}
