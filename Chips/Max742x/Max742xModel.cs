using Fleet.Chips.Mspb;
using Fleet.Chips.Registers;
using Fleet.Chips.Simulation;

namespace Fleet.Chips.Max742x;

/// <summary>The chip's MSPB decoder and control register, fed one pulse at a time.</summary>
internal sealed class Max742xModel(RegisterMap map) : ChipModel, IMspbModel
{
    private const int CommandBits = 3;
    private const int AddressBits = 4;
    private const float LeastSeparation = 0.5f;
    private const float LongestSymbol = 120;

    private readonly int _width = map.Registers[0].Width;
    private uint _control = (uint)map.PowerOn.Bits;
    private byte _address;
    private bool _initialised;
    private bool _selected;

    private MspbCommand _command = MspbCommand.End;
    private int _header;
    private int _headerBitsLeft;

    /// <summary>The last 32 data bits, the newest at the top.</summary>
    private uint _shift;
    private long _dataBits;
    private float _initialiseMicroseconds;

    public MspbCapacitor Capacitor { get; set; } = MspbCapacitor.All[^1];

    public bool Receive(MspbPulse pulse)
    {
        if (_command == MspbCommand.Initialise && _headerBitsLeft == 0 && _dataBits == 0)
        {
            // The initialise time is accepted as a pause or as a long pulse, since the sources describe both.
            _initialiseMicroseconds = Math.Max(
                _initialiseMicroseconds,
                pulse.Microseconds > LongestSymbol ? pulse.Microseconds : pulse.IdleMicroseconds
            );
        }

        var symbol = pulse.IdleMicroseconds < LeastSeparation ? MspbSymbol.None : pulse.Symbol;
        switch (symbol)
        {
            case MspbSymbol.None:
                return false;
            case MspbSymbol.Transaction:
                _header = 0;
                _headerBitsLeft = CommandBits;
                return false;
            case var _ when _headerBitsLeft > 0:
                ReceiveCommandBit(symbol == MspbSymbol.One);
                return false;
            default:
                _shift = (_shift >> 1) | (symbol == MspbSymbol.One ? 1u << 31 : 0);
                var position = (int)(_dataBits++ % _width);
                return _command == MspbCommand.Read
                    && _selected
                    && symbol == MspbSymbol.Zero
                    && ((_control >> position) & 1) == 0;
        }
    }

    public override void PowerCycle()
    {
        _control = (uint)map.PowerOn.Bits;
        _address = 0;
        _initialised = false;
        _selected = false;
        _command = MspbCommand.End;
        _headerBitsLeft = 0;
    }

    public override void Save(BinaryWriter writer)
    {
        writer.Write(_control);
        writer.Write(_address);
        writer.Write(_initialised);
    }

    public override void Load(BinaryReader reader)
    {
        _control = reader.ReadUInt32();
        _address = reader.ReadByte();
        _initialised = reader.ReadBoolean();
    }

    private void ReceiveCommandBit(bool one)
    {
        _header = (_header << 1) | (one ? 1 : 0);
        if (--_headerBitsLeft > 0)
        {
            return;
        }

        if ((MspbCommand)_header == MspbCommand.End)
        {
            Finish();
        }

        _command = (MspbCommand)_header;
        _dataBits = 0;
        _initialiseMicroseconds = 0;
    }

    private void Finish()
    {
        switch (_command)
        {
            case MspbCommand.Address:
                _selected = _dataBits == AddressBits && Last(AddressBits) == _address;
                break;
            case MspbCommand.Initialise
                when !_initialised
                    && _dataBits == AddressBits
                    && _initialiseMicroseconds <= Capacitor.LongestMilliseconds * 1000:
                _address = (byte)Last(AddressBits);
                _initialised = true;
                break;
            case MspbCommand.Broadcast
            or MspbCommand.Write when (_selected || _command == MspbCommand.Broadcast) && _dataBits >= _width && !Stuck:
                _control = Last(_width);
                if (_control == map.PowerOn.Mask)
                {
                    PowerCycle();
                }

                break;
        }
    }

    private uint Last(int bits) => _shift >> (32 - bits);
}
