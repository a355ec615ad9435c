using Fleet.Chips.Registers;

namespace Fleet.Chips;

/// <summary>
/// Talks to one chip, real or modelled. A chip that does not answer raises <see cref="IOException"/>.
/// </summary>
public interface IChipDriver
{
    /// <summary>True while the chip signals on a pin that it has something new to read.</summary>
    bool WantsAttention => false;

    ChipReading Read();

    /// <summary>
    /// Writes the bits of <paramref name="wanted"/> that differ from <paramref name="current"/>, and no others.
    /// </summary>
    void Write(RegisterBits current, RegisterBits wanted);
}

/// <param name="LockPin">Whether a wired LOCK pin is asserted.</param>
public readonly record struct ChipReading(RegisterBits Registers, bool? LockPin = null);
