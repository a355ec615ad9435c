using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Fleet.Abstractions;
using Fleet.Storage.Postgres;

namespace Fleet.Silo.Cluster;

/// <summary>Where other nodes reach this one, and where it listens for them. The two differ behind NAT.</summary>
internal sealed record NodeAddress(IPAddress Advertised, IPAddress Bound, NodePlace Place)
{
    private const string BootId = "/proc/sys/kernel/random/boot_id";

    public static NodeAddress Of(SiloSettings settings, PostgresEngine postgres)
    {
        var advertised = settings.Advertise ?? (settings.WebOnly ? IPAddress.None : Towards(postgres.Hosts));
        var all = advertised.AddressFamily == AddressFamily.InterNetworkV6 ? IPAddress.IPv6Any : IPAddress.Any;
        var bound = settings.Bind ?? (IsOwn(advertised) ? advertised : all);
        var fellBack = settings.Advertise is null && IPAddress.IsLoopback(advertised);
        return new NodeAddress(advertised, bound, new NodePlace(Network(), fellBack));
    }

    /// <summary>
    /// The address from which this machine reaches the database is the one that other nodes most likely reach too. No
    /// packet is sent.
    /// </summary>
    private static IPAddress Towards(IReadOnlyList<string> hosts)
    {
        var routes = hosts.Select(RouteTo).OfType<IPAddress>();
        return routes.MinBy(IPAddress.IsLoopback)
            ?? throw new StartupException(
                $"cannot tell which address reaches {string.Join(" or ", hosts)}. Give --advertise."
            );
    }

    private static IPAddress? RouteTo(string host)
    {
        if (Path.IsPathRooted(host) || host.StartsWith('@'))
        {
            return IPAddress.Loopback;
        }

        try
        {
            var database = Dns.GetHostAddresses(host).MinBy(address => address.AddressFamily)!;
            using var route = new Socket(database.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            route.Connect(database, 1);
            return ((IPEndPoint)route.LocalEndPoint!).Address;
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            return null;
        }
    }

    private static bool IsOwn(IPAddress address)
    {
        try
        {
            using var probe = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            probe.Bind(new IPEndPoint(address, 0));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    /// <summary>Each network namespace of each running kernel has a loopback of its own.</summary>
    private static int Network()
    {
        var name = File.Exists(BootId)
            ? File.ReadAllText(BootId) + new FileInfo("/proc/self/ns/net").LinkTarget
            : Environment.MachineName;
        return BinaryPrimitives.ReadInt32LittleEndian(SHA256.HashData(Encoding.UTF8.GetBytes(name))) & int.MaxValue;
    }
}
