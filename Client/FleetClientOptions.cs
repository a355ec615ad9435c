namespace Fleet.Client;

/// <summary>Which silo a client calls, and how patiently.</summary>
public sealed class FleetClientOptions
{
    /// <summary>The silo's address, such as <c>https://fleet.example.com:5080</c>.</summary>
    public Uri? Server { get; set; }

    /// <summary>A token from <c>fleet tokens create</c>.</summary>
    public string? Token { get; set; }

    /// <summary>How often a request that is safe to repeat is sent again while the silo is away or busy.</summary>
    public int Retries { get; set; } = 4;

    /// <summary>The wait before the first retry. It doubles each time, unless the silo names one.</summary>
    public TimeSpan RetryDelay { get; set; } = TimeSpan.FromMilliseconds(250);

    /// <summary>How long one try may take.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>How many times a watch tries again, a second apart, before it gives the silo up.</summary>
    public int WatchRetries { get; set; } = 120;

    /// <summary>Told once for each outage that a watch is sitting out.</summary>
    public Action<FleetException>? OnOutage { get; set; }

    /// <summary>The clock that waits and timeouts run on.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;
}
