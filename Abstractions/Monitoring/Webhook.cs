using System.Net;

namespace Fleet.Abstractions.Monitoring;

/// <param name="Secret">The HMAC key. Unlike a token it must be stored whole, to sign with.</param>
/// <param name="Delivered">The id of the last notification that the receiver accepted.</param>
public sealed record Webhook(
    string Name,
    string Url,
    string Secret,
    long Delivered = 0,
    int Failures = 0,
    DateTimeOffset NextAt = default,
    string? Error = null
)
{
    private static readonly IPNetwork[] CloudMetadata =
    [
        IPNetwork.Parse("169.254.0.0/16"),
        IPNetwork.Parse("fe80::/10"),
        IPNetwork.Parse("fd00:ec2::/32"),
    ];

    /// <summary>
    /// Link-local addresses are where clouds hand out a machine's credentials, and no receiver lives there.
    /// </summary>
    public static bool MayCall(IPAddress address)
    {
        var withoutScope = new IPAddress(address.GetAddressBytes());
        var plain = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : withoutScope;
        return !CloudMetadata.Any(network => network.Contains(plain));
    }
}

/// <param name="Data">JSON.</param>
public sealed record Notification(long Id, DateTimeOffset At, string Type, string Data);

/// <param name="Keep">How long events and cleared alarms stay.</param>
public sealed record HistoryOptions(TimeSpan Keep);
