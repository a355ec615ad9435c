namespace Fleet.Chips.Max9247;

/// <summary>
/// The transition words take the place of the two control words on either side of the video, so the serializer must see
/// two clocks ahead.
/// </summary>
public sealed class Serializer
{
    public const int DelayClocks = 2;

    private ParallelWord _next;
    private ParallelWord _afterNext;
    private int _clocksSinceVideo = DelayClocks;
    private int _disparity;

    public uint Send(ParallelWord input)
    {
        var present = _next;
        _next = _afterNext;
        _afterNext = input;
        var justLeftVideo = _clocksSinceVideo < DelayClocks;
        _clocksSinceVideo = present.DataEnable ? 0 : Math.Min(DelayClocks, _clocksSinceVideo + 1);
        if (present.DataEnable)
        {
            return LineCode.Balance(LineCode.Video(present.Rgb), ref _disparity);
        }

        if (_next.DataEnable || _afterNext.DataEnable)
        {
            return LineCode.ToVideo;
        }

        return justLeftVideo ? LineCode.ToControl : LineCode.Balance(LineCode.Control(present.Control), ref _disparity);
    }
}

/// <summary>Flips each bit with the given probability.</summary>
public sealed class NoisyCable(double bitErrorRate, int seed)
{
    private readonly Random _random = new(seed);
    private double? _bitsUntilError;

    public uint Carry(uint word)
    {
        var position = _bitsUntilError ?? CleanBits();
        for (; position < LineCode.WordBits; position += 1 + CleanBits())
        {
            word ^= 1u << (int)position;
        }

        _bitsUntilError = position - LineCode.WordBits;
        return word;
    }

    private double CleanBits() =>
        bitErrorRate <= 0
            ? double.PositiveInfinity
            : Math.Floor(Math.Log(1 - _random.NextDouble()) / Math.Log(1 - bitErrorRate));
}

/// <summary>Each half of the output holds its last value while the other is being sent.</summary>
public sealed class Deserializer
{
    private ParallelWord _output;
    private bool _inVideo;

    public ParallelWord Receive(uint word)
    {
        if (word is LineCode.ToVideo or LineCode.ToControl)
        {
            _inVideo = word == LineCode.ToVideo;
            return _output = _output with { DataEnable = false };
        }

        return _output = _inVideo
            ? _output with
            {
                DataEnable = true,
                Rgb = LineCode.ReadVideo(word),
            }
            : _output with
            {
                Control = LineCode.ReadControl(word),
            };
    }
}
