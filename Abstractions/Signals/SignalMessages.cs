using Fleet.Chips.Signals;

namespace Fleet.Abstractions.Signals;

/// <summary>The video that a chip's core is fed.</summary>
/// <param name="Preset">As JSON. It gives the format and the signal.</param>
/// <param name="Applied">True runs the chip as a push of the preset would leave it, and false as it is now.</param>
[GenerateSerializer, Immutable, Alias("signal-setup")]
public sealed record SignalSetup(
    [property: Id(0)] string Preset,
    [property: Id(1)] bool Applied,
    [property: Id(2)] Dictionary<string, string> Labels
);

/// <param name="File">A PNG or a JPEG, or null to draw <paramref name="Pattern"/>.</param>
[GenerateSerializer, Immutable, Alias("render-order")]
public sealed record RenderOrder(
    [property: Id(0)] SignalSetup Setup,
    [property: Id(1)] byte[]? File,
    [property: Id(2)] TestPattern Pattern,
    [property: Id(3)] PictureFormat Format,
    [property: Id(4)] double BitErrorRate
);

/// <param name="GainDb">Channel 1's absolute small-signal gain. Silence reads as −100.</param>
/// <param name="DelayNs">The group delay. Null deep in the stopband.</param>
[GenerateSerializer, Immutable, Alias("response-point")]
public sealed record ResponsePoint(
    [property: Id(0)] double Mhz,
    [property: Id(1)] double GainDb,
    [property: Id(2)] double? DelayNs
);

/// <param name="Json">The chip's measurements.</param>
/// <param name="Busy">How long its core ran.</param>
[GenerateSerializer, Immutable, Alias("test-result")]
public sealed record TestResult([property: Id(0)] string Json, [property: Id(1)] TimeSpan Busy);
