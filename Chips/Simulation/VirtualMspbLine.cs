using Fleet.Chips.Mspb;

namespace Fleet.Chips.Simulation;

/// <summary>An open-drain DATA pin shared by models: it reads low where any of them pulls.</summary>
public sealed class VirtualMspbLine : IMspbLine
{
    private readonly List<(ChipModel Chip, IMspbModel Port)> _models = [];

    public void Connect(ChipModel model) => _models.Add((model, (IMspbModel)model));

    public ulong Send(ReadOnlySpan<MspbPulse> pulses)
    {
        var samples = 0UL;
        var prompts = 0;
        foreach (var pulse in pulses)
        {
            var pulledLow = Deliver(pulse);
            if (pulse.IsPrompt)
            {
                samples |= (pulledLow ? 0UL : 1UL) << prompts++;
            }
        }

        return samples;
    }

    /// <summary>True where a chip answers the pulse by pulling the line low.</summary>
    public bool Deliver(MspbPulse pulse)
    {
        var pulledLow = false;
        foreach (var (chip, port) in _models)
        {
            pulledLow |= chip.Answers && port.Receive(pulse);
        }

        return pulledLow;
    }
}
