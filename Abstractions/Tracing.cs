using System.Diagnostics;

namespace Fleet.Abstractions;

/// <summary>
/// Carries a trace into chosen grain calls only. Orleans's own propagation would trace every call of a push.
/// </summary>
public static class Tracing
{
    private const string Key = "fleet.trace";

    public static string? Current => Activity.Current is { Recorded: true } activity ? activity.Id : null;

    /// <summary>Makes the grain calls of the present async flow part of a trace.</summary>
    public static void Carry(string? traceParent)
    {
        if (traceParent is not null)
        {
            RequestContext.Set(Key, traceParent);
        }
    }

    public static Activity? Continue(string name) =>
        RequestContext.Get(Key) is string parent ? Start(name, parent) : null;

    public static Activity? Start(string name, string? traceParent) =>
        ActivityContext.TryParse(traceParent, null, out var parent)
            ? Telemetry.Source.StartActivity(name, ActivityKind.Internal, parent)
            : null;
}
