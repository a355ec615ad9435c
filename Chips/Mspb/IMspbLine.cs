namespace Fleet.Chips.Mspb;

/// <summary>The DATA pin of an MSPB bus.</summary>
public interface IMspbLine
{
    /// <summary>
    /// Sends the pulses without a break, and returns the level sampled after each prompt, the first in bit 0.
    /// </summary>
    ulong Send(ReadOnlySpan<MspbPulse> pulses);
}
