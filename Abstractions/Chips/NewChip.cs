using Fleet.Chips;
using Fleet.Chips.Simulation;

namespace Fleet.Abstractions.Chips;

public static class NewChip
{
    /// <summary>
    /// A simulated chip fresh from power-on. Its registers are read from its model through its driver.
    /// </summary>
    public static ChipState Simulated(string id, Part part, DateTimeOffset now)
    {
        var simulation = new SimulatedChip(part, stored: null, now);
        var found = simulation.Reconcile(default);
        return new ChipState(id, part, Agent: null)
        {
            Status = new ChipStatus
            {
                Connection = Connection.Online,
                Health = found.Health,
                Registers = found.Registers,
            },
            Simulation = simulation.Save(),
            UpdatedAt = now,
        };
    }

    /// <summary>An agent's chip of which nothing has been read yet.</summary>
    public static ChipState Announced(string id, Part part, string agent) =>
        new(id, part, agent)
        {
            Status = new ChipStatus { Connection = Connection.Offline, Health = part.UnknownHealth },
        };
}
