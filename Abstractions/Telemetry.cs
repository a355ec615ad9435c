using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Fleet.Abstractions;

/// <summary>The silo's own instruments. None has a chip's id as a label.</summary>
public static class Telemetry
{
    public const string Name = "Fleet";

    public static Meter Meter { get; } = new(Name);

    public static ActivitySource Source { get; } = new(Name);
}
