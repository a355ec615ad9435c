namespace Fleet.Client;

/// <summary>A receiver of alarms and rollout endings.</summary>
public sealed record WebhookRequest
{
    /// <summary>Its name.</summary>
    public required string Name { get; init; }

    /// <summary>Where to post.</summary>
    public required string Url { get; init; }

    /// <summary>The key of the signatures. Made up unless given.</summary>
    public string? Secret { get; init; }
}

/// <summary>A webhook that has just been added.</summary>
public sealed record NewWebhook : Reply
{
    /// <summary>Its name.</summary>
    public string Name { get; init; } = "";

    /// <summary>Where it posts.</summary>
    public string Url { get; init; } = "";

    /// <summary>The key of its signatures, shown this once.</summary>
    public string Secret { get; init; } = "";
}

/// <summary>A webhook, and how its deliveries go.</summary>
public sealed record Webhook : Reply
{
    /// <summary>Its name.</summary>
    public string Name { get; init; } = "";

    /// <summary>Where it posts.</summary>
    public string Url { get; init; } = "";

    /// <summary>Notifications that the receiver has not accepted yet.</summary>
    public long Waiting { get; init; }

    /// <summary>Failed deliveries since the last good one.</summary>
    public int Failures { get; init; }

    /// <summary>What went wrong last.</summary>
    public string? Error { get; init; }
}
