using Fleet.Chips.Registers;
using Fleet.Chips.Simulation;
using static Fleet.Chips.Max747x.Max747xCommands;
using static Fleet.Chips.Max747x.Max747xRegisters;

namespace Fleet.Chips.Max747x;

internal sealed class Max747xModel(RegisterMap map) : ChipModel, II2cModel
{
    /// <summary>
    /// The datasheet leaves the channel register's low six bits open. They are not zero here, so that a driver must
    /// mask them.
    /// </summary>
    private const byte DontCareBits = 0b10_1101;

    private RegisterBits _registers = map.PowerOn;
    private byte? _request;

    private byte LastCommand => Selection.IsIn(map.PowerOn) ? ReadChannel : ReadFrequency;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        for (var i = 0; i < bytes.Length; i++)
        {
            var command = bytes[i];
            _request = command <= LastCommand && command is ReadStatus or ReadFrequency or ReadChannel ? command : null;
            var change = command switch
            {
                _ when command > LastCommand => default,
                Sleep or WakeUp => PowerDown.Is(command == Sleep ? 1u : 0u),
                < ResetStatus => Pairs[(command >> 1) - 1].Bit.Is(command & 1u),
                ResetStatus => Status.Whole.Is(Status.PowerOn),

                // A transfer that stops before the data byte leaves the register as it was.
                LoadFrequency when ++i < bytes.Length => Code.Is(bytes[i]),
                >= SelectA and <= SelectC => Selection.Is((uint)(command - SelectA)),
                _ => default,
            };
            if (!Stuck)
            {
                _registers = _registers.Overlay(change);
            }
        }
    }

    public void Read(Span<byte> bytes)
    {
        // The chip sends one byte, and only on request. An undriven bus reads as ones.
        bytes.Fill(0xFF);
        bytes[0] = _request switch
        {
            ReadStatus => (byte)Status.Whole.Of(_registers),
            ReadFrequency => (byte)Code.Of(_registers),
            ReadChannel => (byte)(Channel.Whole.Of(_registers) | DontCareBits),
            _ => 0xFF,
        };
    }

    public void Stop() => _request = null;

    public override void PowerCycle()
    {
        _registers = map.PowerOn;
        _request = null;
    }

    public override void Save(BinaryWriter writer) => writer.Write((uint)_registers.Bits);

    public override void Load(BinaryReader reader) => _registers = map.Reading(reader.ReadUInt32());
}
