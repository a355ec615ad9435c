using System.Device.Gpio;

namespace Fleet.Chips.Buses;

/// <param name="WriteSetsDirection">
/// True for libgpiod 2.x. Its driver turns a line into an output at the right level only in a write;
/// setting the mode first would pull the line low for an instant. With 1.x it is the other way round.
/// </param>
public sealed record GpioPort(GpioController Controller, bool WriteSetsDirection = false);

/// <summary>One GPIO line, taken over without changing its level.</summary>
/// <param name="port">Asked at every use, so that a GPIO chip that is missing at first can turn up later.</param>
public sealed class GpioLine(Func<GpioPort> port, int number)
{
    private bool _driven;
    private bool _heldAsInput;

    /// <summary>
    /// Reads a line that the controller may drive. Null where that cannot be done without risking its level.
    /// </summary>
    public bool? ReadControl() =>
        Use(gpio =>
        {
            // libgpiod 2.x holds a line as it finds it. 1.x reads only lines that it holds, and holds an output only by
            // choosing its level.
            if (!gpio.WriteSetsDirection && !_driven && !_heldAsInput)
            {
                if (gpio.Controller.GetPinMode(number) == PinMode.Output)
                {
                    return (bool?)null;
                }

                gpio.Controller.SetPinMode(number, PinMode.Input);
                _heldAsInput = true;
            }

            return gpio.Controller.Read(number) == PinValue.High;
        });

    /// <summary>
    /// Reads a line that the chip drives. One that is set as an output is left so: a wrong number in the file may have
    /// named PWRDWN.
    /// </summary>
    public bool ReadStatus() =>
        (_heldAsInput || Use(gpio => gpio.Controller.GetPinMode(number) != PinMode.Output) ? ReadControl() : null)
        ?? throw new IOException($"GPIO line {number} is set as an output, but should be an input from the chip");

    public void Drive(bool high) =>
        Use(gpio =>
        {
            if (_driven || gpio.WriteSetsDirection)
            {
                gpio.Controller.Write([new PinValuePair(number, high)]);
            }
            else
            {
                _heldAsInput = false;
                gpio.Controller.OpenPin(number, PinMode.Output, high);
            }

            return _driven = true;
        });

    private T Use<T>(Func<GpioPort, T> work)
    {
        var gpio = port();
        try
        {
            gpio.Controller.OpenPin(number);
            return work(gpio);
        }
        catch (Exception error) when (error is IOException or InvalidOperationException or ArgumentException)
        {
            throw new IOException($"GPIO line {number}: {error.Message.TrimEnd('.')}", error);
        }
    }
}
