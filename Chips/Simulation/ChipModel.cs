namespace Fleet.Chips.Simulation;

/// <summary>
/// A chip as its pins see it. Each model also implements the interfaces of the buses that it sits on.
/// </summary>
public abstract class ChipModel
{
    /// <summary>False while the chip is off the bus.</summary>
    public bool Answers { get; set; } = true;

    /// <summary>True while the chip acknowledges writes and ignores them.</summary>
    public bool Stuck { get; set; }

    public abstract void PowerCycle();

    /// <summary>Plugs or unplugs the load or cable. False for a part that cannot sense one.</summary>
    public virtual bool Plug(bool plugged) => false;

    /// <summary>
    /// Sets the pixel clock that the equipment feeds the chip. Null is a clock that suits any setting.
    /// </summary>
    public virtual void FeedClock(double? megahertz) { }

    /// <summary>Writes the model's state. The layout is part of the stored format.</summary>
    public abstract void Save(BinaryWriter writer);

    public abstract void Load(BinaryReader reader);
}

public interface II2cModel
{
    /// <summary>Takes the bytes after a START and the chip's write address.</summary>
    void Write(ReadOnlySpan<byte> bytes);

    /// <summary>Gives the bytes after a START and the chip's read address.</summary>
    void Read(Span<byte> bytes);

    void Stop();
}

public interface IGpioModel
{
    void Drive(Buses.Pin pin, bool high);

    bool Level(Buses.Pin pin);
}

public interface IMspbModel
{
    Mspb.MspbCapacitor Capacitor { get; set; }

    /// <summary>Takes one pulse. True where the chip answers it by pulling DATA low.</summary>
    bool Receive(Mspb.MspbPulse pulse);
}
