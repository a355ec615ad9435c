using Fleet.Chips;
using Fleet.Chips.Registers;

namespace Fleet.Abstractions.Chips;

/// <summary>What is known of a chip from reading it.</summary>
/// <param name="Registers">As last read back. They stay while there is no contact.</param>
/// <param name="Confirmed">True once the present generation has been read back.</param>
public readonly record struct ChipStatus(
    Connection Connection,
    SyncState Sync,
    ChipHealth Health,
    RegisterBits Registers,
    bool Confirmed,
    bool Settling,
    bool Quarantined,
    string? Error
);

public enum Connection
{
    Online,
    Offline,
    Unreachable,
}

public enum SyncState
{
    Unmanaged,
    Pending,
    InSync,
    Drifted,
    Failed,
}
