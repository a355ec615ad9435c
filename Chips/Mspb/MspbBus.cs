namespace Fleet.Chips.Mspb;

/// <summary>
/// Up to 16 chips on one pin. It hands out addresses to chips that lack one, and never resets a chip.
/// </summary>
public sealed class MspbBus(IMspbLine line, MspbInitLevel initLevel = MspbInitLevel.Idle)
{
    private readonly List<MspbDevice> _devices = [];

    /// <param name="capacitor">Null only for a chip alone on the bus.</param>
    public MspbDevice Attach(int bits, MspbCapacitor? capacitor)
    {
        var device = new MspbDevice(this, bits, capacitor);
        _devices.Add(device);
        _devices.Sort((a, b) => Nullable.Compare(b.Capacitor?.Nanofarads, a.Capacitor?.Nanofarads));
        return device;
    }

    internal uint Read(MspbDevice device)
    {
        var value = TryRead(device);

        // A power-cycled neighbour also answers at address 0, so a change seen there may be the neighbour's.
        if (value is null || (device.Address == 0 && device.Capacitor is not null && value != device.LastRead))
        {
            value = device.Capacitor is null ? Search(device) : InitialiseAndRead(device);
        }

        device.LastRead = value;
        return value ?? throw new IOException("no answer on MSPB: every bit read as one");
    }

    internal void Write(MspbDevice device, uint value)
    {
        if (value == device.AllOnes)
        {
            throw new ArgumentOutOfRangeException(nameof(value), "All ones would reset the chip and its address.");
        }

        var frame = new MspbFrame(stackalloc MspbPulse[MspbFrame.MostPulses]);
        if (device.Capacitor is null)
        {
            frame.Sequence(MspbCommand.Broadcast, value, device.Bits);
        }
        else
        {
            if (device.Address == 0)
            {
                AddressLargerNeighbours(device);
            }

            frame.Address(device.Address);
            frame.Sequence(MspbCommand.Write, value, device.Bits);
        }

        line.Send(frame.Pulses);
    }

    private uint? TryRead(MspbDevice device)
    {
        // The chip repeats its word for as long as it is prompted. The bus has no checksum, and a wrong read would be
        // written back.
        var frame = new MspbFrame(stackalloc MspbPulse[MspbFrame.MostPulses]);
        frame.Address(device.Address);
        frame.Read(2 * device.Bits);
        var samples = line.Send(frame.Pulses);
        var first = (uint)samples & device.AllOnes;
        var second = (uint)(samples >> device.Bits) & device.AllOnes;
        if (first != second)
        {
            throw new IOException(
                $"two MSPB reads disagree (0x{first:X} and 0x{second:X}): the line is noisy, or this is another part"
            );
        }

        return first == device.AllOnes ? null : first;
    }

    /// <summary>A lone chip may still hold an address from an earlier configuration.</summary>
    private uint? Search(MspbDevice device)
    {
        for (var tries = 1; tries < MspbCapacitor.All.Count; tries++)
        {
            device.Address = (device.Address + 1) % MspbCapacitor.All.Count;
            if (TryRead(device) is { } value)
            {
                return value;
            }
        }

        device.Address = 0;
        return null;
    }

    private uint? InitialiseAndRead(MspbDevice device)
    {
        AddressLargerNeighbours(device);
        Initialise(device);
        return TryRead(device);
    }

    /// <summary>An uninitialised chip with a larger capacitor would take the address meant for this one.</summary>
    private void AddressLargerNeighbours(MspbDevice device)
    {
        foreach (var neighbour in _devices.TakeWhile(other => other != device).Where(other => !Answers(other)))
        {
            Initialise(neighbour);
        }
    }

    private bool Answers(MspbDevice device)
    {
        try
        {
            return TryRead(device) is not null;
        }
        catch (IOException)
        {
            // The fault is the neighbour's to report, and an initialised chip ignores another initialisation.
            return false;
        }
    }

    private void Initialise(MspbDevice device)
    {
        var frame = new MspbFrame(stackalloc MspbPulse[MspbFrame.MostPulses]);
        frame.Initialise(
            device.Capacitor ?? throw new InvalidOperationException("Chips that share a bus need capacitors."),
            initLevel
        );
        line.Send(frame.Pulses);
    }
}
