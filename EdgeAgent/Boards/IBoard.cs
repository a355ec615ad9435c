using Fleet.Chips;
using Fleet.EdgeAgent.Configuration;

namespace Fleet.EdgeAgent.Boards;

/// <summary>The buses of one controller, real or virtual.</summary>
internal interface IBoard
{
    /// <summary>
    /// Opens no device, so one that is missing makes its chips unreachable and stops nothing else. Open all chips
    /// before using any.
    /// </summary>
    IChipDriver Open(ChipConfig chip);

    /// <summary>Virtual equipment follows the format that it is sent. Real equipment has its own clock.</summary>
    void FeedClock(ChipConfig chip, double? megahertz) { }
}
