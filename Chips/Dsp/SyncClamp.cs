namespace Fleet.Chips.Dsp;

/// <summary>
/// The sync detector and the clamps behind the coupling capacitors. It looks at one sample in every <see cref="Cell"/>,
/// counted from the start of the stream, and after each sync pulse moves every channel's offset towards its clamp
/// level.
/// </summary>
internal sealed class SyncClamp
{
    public const int Cell = 2 * BlockFilter.Step;

    /// <summary>The first and the last look at a pulse may fall on its edges.</summary>
    public const int LeastCellsInPulse = 3;

    /// <summary>The datasheet's least sync amplitude. A step of more than the most is picture, not sync.</summary>
    private const float LeastDepth = 0.125f;
    private const float MostDepth = 0.65f;

    /// <summary>
    /// Within a pulse the detector looks more often, or a subcarrier in step with the cells would pass for one.
    /// </summary>
    private const int CloseLook = 4;

    private const float LogicThreshold = 1.4f;
    private const double TipLeakPerMicrosecond = 1e-4;

    private readonly AnalogPath _path;
    private readonly double _cellMicroseconds;
    private readonly double _shareUp;
    private readonly double _shareDown;
    private readonly double[] _offsets;
    private readonly float[] _levels;
    private readonly float[] _candidates;
    private float _tip = float.MaxValue;
    private int _cellsInPulse;
    private int _cellsAfterPulse;
    private int _untilLook;
    private long _cellsSinceUpdate;
    private bool _roseSinceLook;

    public SyncClamp(AnalogPath path, double rateMhz)
    {
        _path = path;
        _cellMicroseconds = Cell / rateMhz;
        if (path.Clamp is { } clamp)
        {
            _shareUp = Share(clamp.LinesUp);
            _shareDown = Share(clamp.LinesDown);
        }

        // A keyed clamp has to charge its capacitor before the signal is in range. Behind a diode clamp, or none, 0 V
        // is in range already.
        _offsets =
        [
            .. path.Channels.Select(channel =>
                path.Clamp is { MostVoltsDownPerMicrosecond: double.PositiveInfinity } ? 0 : channel.ClampVolts
            ),
        ];
        _levels = new float[_offsets.Length];
        _candidates = new float[_offsets.Length];
    }

    public long Pulses { get; private set; }

    /// <summary>What is added to a channel, in volts at the output.</summary>
    public float Offset(int channel) => (float)_offsets[channel];

    /// <summary>Charges the capacitors as if sync tips at 0 V had long been arriving.</summary>
    public void Precharge()
    {
        for (var channel = 0; channel < _offsets.Length; channel++)
        {
            _offsets[channel] = _path.Channels[channel].ClampVolts;
        }
    }

    /// <summary>
    /// Looks from <paramref name="start"/> on, and stops where a pulse has been recognised, or at
    /// <paramref name="end"/>. The offsets hold up to the place returned. If that is not the end, <see cref="Update"/>
    /// must follow.
    /// </summary>
    public int Scan(ReadOnlySpan<ReadOnlyMemory<float>> channels, ReadOnlySpan<float> syncPin, int start, int end)
    {
        var watched = _path.Sync == SyncSource.Internal ? channels[0].Span : syncPin;
        var scale = (float)_path.InputScale;
        var leak = (float)(TipLeakPerMicrosecond * _cellMicroseconds * _path.InputScale);
        var at = start + _untilLook;
        var tip = _tip;
        var margin = LeastDepth / 2 * scale;
        var source = _path.Sync;
        LookClosely(watched, at - Cell, start, end, tip + margin);
        for (; at < end; at += Cell)
        {
            var sample = watched.IsEmpty ? 0 : watched[at];
            tip = float.MinNative(sample, tip + leak);
            var inPulse =
                source == SyncSource.Internal
                    ? sample < tip + margin
                    : (sample > LogicThreshold) == (source == SyncSource.PinHigh);
            if (inPulse || _cellsInPulse > 0)
            {
                if (Follow(channels, at, inPulse, (sample - tip) / scale))
                {
                    break;
                }

                LookClosely(watched, at, start, end, tip + margin);
            }
        }

        var stop = Math.Min(at, end);
        _cellsSinceUpdate += (at - start - _untilLook) / Cell;
        _tip = tip;
        _untilLook = at < end ? Cell : at - end;
        return stop;
    }

    public void Update()
    {
        var mostDown = (_path.Clamp?.MostVoltsDownPerMicrosecond ?? 0) * (_cellsSinceUpdate + 1) * _cellMicroseconds;
        for (var channel = 0; channel < _offsets.Length; channel++)
        {
            var error = _path.Channels[channel].ClampVolts - ((_path.Gain * _levels[channel]) + _offsets[channel]);
            _offsets[channel] += error > 0 ? error * _shareUp : Math.Max(error * _shareDown, -mostDown);
        }

        _cellsSinceUpdate = 0;
        Pulses = Pulses + 1;
    }

    private static double Share(int linesToOnePercent) => 1 - Math.Pow(0.01, 1.0 / linesToOnePercent);

    /// <summary>Watches as much of the cell after a look as lies in this block.</summary>
    private void LookClosely(ReadOnlySpan<float> watched, int look, int start, int end, float threshold)
    {
        if (_path.Sync != SyncSource.Internal || _cellsInPulse == 0 || _cellsAfterPulse > 0)
        {
            return;
        }

        for (var at = look + CloseLook; at < look + Cell && at < Math.Min(end, watched.Length); at += CloseLook)
        {
            _roseSinceLook |= at >= start && watched[at] >= threshold;
        }
    }

    /// <summary>True once a pulse has ended and the level after it shows that it was sync.</summary>
    private bool Follow(ReadOnlySpan<ReadOnlyMemory<float>> channels, int at, bool inPulse, float aboveTip)
    {
        if (inPulse)
        {
            _cellsInPulse = _roseSinceLook ? 1 : Math.Min(_cellsInPulse + 1, LeastCellsInPulse);
            _cellsAfterPulse = 0;
            _roseSinceLook = false;
            for (var channel = 0; channel < _levels.Length; channel++)
            {
                _levels[channel] = _candidates[channel];
                _candidates[channel] = channels[channel].IsEmpty ? 0 : channels[channel].Span[at];
            }

            return false;
        }

        if (++_cellsAfterPulse < 2)
        {
            return false;
        }

        var isSync =
            _cellsInPulse == LeastCellsInPulse
            && (_path.Sync != SyncSource.Internal || aboveTip is >= LeastDepth and <= MostDepth);
        _cellsInPulse = 0;
        return isSync;
    }
}
