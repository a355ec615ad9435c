using System.Device.Gpio;
using Fleet.Chips.Buses;

namespace Fleet.Chips.Simulation;

/// <summary>
/// GPIO lines wired to a model: line n is the n-th of <paramref name="pins"/>. As with libgpiod 2.x, a line is read as
/// it is, and a write makes it an output.
/// </summary>
public sealed class VirtualGpioDriver(ChipModel model, IReadOnlyList<Pin> pins) : GpioDriver
{
    private int _outputs;

    protected override int PinCount => pins.Count;

    /// <summary>
    /// A pin has no acknowledge, so a silent chip is modelled as lines that fail, as on a dead GPIO expander.
    /// </summary>
    private IGpioModel Target
    {
        get
        {
            if (!model.Answers)
            {
                throw new IOException("no response");
            }

            return (IGpioModel)model;
        }
    }

    protected override void OpenPin(int pinNumber) =>
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(pinNumber, PinCount);

    protected override void ClosePin(int pinNumber) => _outputs &= ~(1 << pinNumber);

    protected override void SetPinMode(int pinNumber, PinMode mode)
    {
        // A new output starts low, and an input falls to the chip's pull-down.
        Write(pinNumber, PinValue.Low);
        _outputs = mode == PinMode.Output ? _outputs | (1 << pinNumber) : _outputs & ~(1 << pinNumber);
    }

    protected override PinMode GetPinMode(int pinNumber) =>
        (_outputs & (1 << pinNumber)) != 0 ? PinMode.Output : PinMode.Input;

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => mode is PinMode.Input or PinMode.Output;

    protected override PinValue Read(int pinNumber) => Target.Level(pins[pinNumber]);

    protected override void Write(int pinNumber, PinValue value)
    {
        Target.Drive(pins[pinNumber], value == PinValue.High);
        _outputs |= 1 << pinNumber;
    }

    protected override WaitForEventResult WaitForEvent(
        int pinNumber,
        PinEventTypes eventTypes,
        CancellationToken cancellationToken
    ) => throw NoEdges();

    protected override void AddCallbackForPinValueChangedEvent(
        int pinNumber,
        PinEventTypes eventTypes,
        PinChangeEventHandler callback
    ) => throw NoEdges();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
        throw NoEdges();

    private static NotSupportedException NoEdges() =>
        new("Fleet polls its lines, and virtual lines have no edge events.");
}
