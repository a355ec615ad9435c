namespace Fleet.Chips;

/// <summary>Whether video is getting through. Each member is null for a part that cannot tell.</summary>
public readonly record struct ChipHealth(LoadState? Load = null, LockState? Lock = null, LockSource? LockSource = null)
{
    public bool IsGood => Load is LoadState.Present || Lock is LockState.Locked;

    public bool IsLost => Load is LoadState.Absent || Lock is LockState.Unlocked;
}

public enum LoadState
{
    Present,
    Absent,
    Unknown,
}

public enum LockState
{
    Locked,
    Locking,
    Unlocked,
    Unknown,
}

public enum LockSource
{
    Measured,
    Inferred,
}
