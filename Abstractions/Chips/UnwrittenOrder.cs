namespace Fleet.Abstractions.Chips;

/// <summary>
/// Marks a chip's desired state as a rollout's order that is not known to have been written. Such an order is still the
/// silo's to hold back or withdraw.
/// </summary>
/// <param name="Earlier">
/// What the chip goes on holding while the order is withheld, and returns to if that is withdrawn.
/// </param>
/// <param name="Withheld">False where the order has been offered to the agent.</param>
/// <param name="Recalled">
/// The generation that was taken back from the agent, until the agent is seen to have dropped it.
/// </param>
public sealed record UnwrittenOrder(ChipIntent Earlier, bool Withheld, long Recalled = 0);
