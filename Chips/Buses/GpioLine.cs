using System.Device.Gpio;

namespace Fleet.Chips.Buses;

/// <summary>One GPIO line, taken over without changing its level.</summary>
/// <param name="writeSetsDirection">
/// True for libgpiod 2.x. Its driver turns a line into an output at the right level only in a write;
/// setting the mode first would pull the line low for an instant. With 1.x it is the other way round.
/// </param>
public sealed class GpioLine(GpioController controller, int number, bool writeSetsDirection = false)
{
    private bool _driven;

    /// <summary>Reads a line that the controller may drive. Null where that cannot be done without risking its level.</summary>
    public bool? ReadControl()
    {
        controller.OpenPin(number);
        try
        {
            return controller.Read(number) == PinValue.High;
        }
        catch (IOException) when (!_driven)
        {
            // libgpiod 1.x reads only lines that it holds, and holds an output only by choosing its level.
            return controller.GetPinMode(number) == PinMode.Output ? null : ReadAsInput();
        }
    }

    /// <summary>Reads a line that the chip drives.</summary>
    public bool ReadStatus()
    {
        controller.OpenPin(number);
        return controller.GetPinMode(number) == PinMode.Output ? ReadAsInput() : ReadControl() ?? ReadAsInput();
    }

    public void Drive(bool high)
    {
        controller.OpenPin(number);
        if (_driven || writeSetsDirection)
        {
            controller.Write([new PinValuePair(number, high)]);
        }
        else
        {
            controller.OpenPin(number, PinMode.Output, high);
        }

        _driven = true;
    }

    private bool ReadAsInput()
    {
        controller.SetPinMode(number, PinMode.Input);
        return controller.Read(number) == PinValue.High;
    }
}
