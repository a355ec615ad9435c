namespace Fleet.Chips.Mspb;

/// <summary>Encodes command sequences as pulses of the datasheet's typical widths.</summary>
internal ref struct MspbFrame(Span<MspbPulse> buffer)
{
    /// <summary>An address sequence, then a read of 24 bits twice over.</summary>
    public const int MostPulses = 12 + 8 + 48;

    private const float Zero = 5;
    private const float One = 30;
    private const float Transaction = 100;
    private const float Gap = 5;

    /// <summary>The chip may hold the line for 13 µs after a prompt.</summary>
    private const float GapAfterPrompt = 16;

    private readonly Span<MspbPulse> _buffer = buffer;
    private int _count;
    private float _idle = Gap;

    public readonly ReadOnlySpan<MspbPulse> Pulses => _buffer[.._count];

    public void Address(int address) => Sequence(MspbCommand.Address, (uint)address, 4);

    public void Sequence(MspbCommand command, uint data, int bits)
    {
        Command(command);
        Data(data, bits);
        Command(MspbCommand.End);
    }

    public void Read(int prompts)
    {
        Command(MspbCommand.Read);
        for (var i = 0; i < prompts; i++)
        {
            Add(Zero, isPrompt: true);
        }

        Command(MspbCommand.End);
    }

    public void Initialise(MspbCapacitor capacitor, MspbInitLevel level)
    {
        Pause(capacitor.WaitMilliseconds, level);
        Command(MspbCommand.Initialise);
        Pause(capacitor.TypicalMilliseconds, level);
        Data((uint)capacitor.Address, 4);
        Command(MspbCommand.End);
    }

    private void Pause(double milliseconds, MspbInitLevel level)
    {
        if (level == MspbInitLevel.Low)
        {
            Add((float)(milliseconds * 1000));
        }
        else
        {
            _idle = (float)(milliseconds * 1000);
        }
    }

    private void Command(MspbCommand command)
    {
        Add(Transaction);
        for (var bit = 2; bit >= 0; bit--)
        {
            Add((((int)command >> bit) & 1) == 1 ? One : Zero);
        }
    }

    private void Data(uint value, int bits)
    {
        for (var bit = 0; bit < bits; bit++)
        {
            Add(((value >> bit) & 1) == 1 ? One : Zero);
        }
    }

    private void Add(float microseconds, bool isPrompt = false)
    {
        _buffer[_count++] = new MspbPulse(_idle, microseconds, isPrompt);
        _idle = isPrompt ? GapAfterPrompt : Gap;
    }
}
