namespace Fleet.Chips.Mspb;

/// <summary>One low pulse on the DATA pin, and the idle time before it.</summary>
/// <param name="IsPrompt">True where a chip's answer is sampled after the pulse.</param>
public readonly record struct MspbPulse(float IdleMicroseconds, float Microseconds, bool IsPrompt = false)
{
    /// <summary>What a chip makes of the pulse, by the limits in the datasheet's timing table.</summary>
    public MspbSymbol Symbol =>
        Microseconds switch
        {
            >= 1 and <= 8 => MspbSymbol.Zero,
            >= 24 and <= 36 => MspbSymbol.One,
            >= 80 and <= 120 => MspbSymbol.Transaction,
            _ => MspbSymbol.None,
        };
}

public enum MspbSymbol
{
    None,
    Zero,
    One,
    Transaction,
}

/// <summary>The three bits after a transaction pulse, sent from left to right as the datasheet prints them.</summary>
public enum MspbCommand
{
    Broadcast = 0b000,
    Write = 0b001,
    Address = 0b010,
    Initialise = 0b011,
    Read = 0b101,
    End = 0b111,
}

/// <summary>The level of DATA during the initialise wait and time, on which the sources disagree.</summary>
public enum MspbInitLevel
{
    Idle,
    Low,
}
