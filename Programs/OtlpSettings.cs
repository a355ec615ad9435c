namespace Fleet.Programs;

public static class OtlpSettings
{
    private static readonly string[] Signals = ["", "TRACES_", "METRICS_", "LOGS_"];

    /// <summary>True where the standard variables name a collector. Without one, nothing is sent anywhere.</summary>
    public static bool IsOn(Func<string, string?> setting) =>
        Signals.Any(signal => !string.IsNullOrEmpty(setting($"OTEL_EXPORTER_OTLP_{signal}ENDPOINT")));
}
