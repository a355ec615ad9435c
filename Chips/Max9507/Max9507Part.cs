using Fleet.Chips.Buses;
using Fleet.Chips.Presets;
using Fleet.Chips.Registers;
using Fleet.Chips.Simulation;
using Fleet.Chips.Video;
using Fleet.Input;
using static Fleet.Chips.Max9507.Max9507Registers;

namespace Fleet.Chips.Max9507;

internal sealed class Max9507Part()
    : Part(
        "max9507",
        "Composite video amplifier with load detection",
        Declaration,
        new PartWiring { I2cAddresses = (0x4C, 0x4F), Pins = [Lcf] }
    )
{
    private static readonly PresetFit Composite = PresetFit.Of(
        Mode.Is("auto"),
        Filter.Is("on"),
        Clamp.Is("on"),
        LoadFlag.Is("on")
    );

    public override ChipHealth UnknownHealth => new(Load: LoadState.Unknown);

    public override PresetFit Fit(VideoFormat format, Signal signal, IReadOnlyDictionary<string, string> labels) =>
        signal == Signal.Cvbs ? Composite : PresetFit.Refused($"max9507 carries cvbs only, not {signal.Word()}");

    public override IChipDriver OpenDriver(ChipPorts ports) => new Max9507Driver(ports.RequiredI2c, ports.Line(Lcf));

    public override ChipModel CreateModel(TimeProvider time) => new Max9507Model(time);

    public override Prediction.ISignalPath PathOf(RegisterBits registers) => Max9507SignalPath.Of(registers);

    public override ChipHealth Assess(ChipReading reading, bool settling, double? pixelClockMhz) =>
        new(
            Load: reading.Registers switch
            {
                var registers when !DetectsLoad(registers) => LoadState.Unknown,
                var registers when LoadBit.IsSet(registers) => LoadState.Present,
                _ when settling => LoadState.Unknown,
                _ => LoadState.Absent,
            }
        );

    /// <summary>The debounce time is only typical, hence a quarter more.</summary>
    public override TimeSpan SettlingTime(RegisterBits registers, double? pixelClockMhz) =>
        DetectsLoad(registers) ? Debounce * 1.25 : TimeSpan.Zero;

    public override bool IsSwitchedOff(RegisterBits settings) => Mode.Decode(settings) is "shutdown" or "pump-only";
}
