using System.Net;
using System.Net.Sockets;

namespace Fleet.Programs;

public static class FreePort
{
    private const int First = 12_000;
    private const int Count = 16_000;

    private static int _next = Random.Shared.Next(Count);

    /// <summary>
    /// A loopback port that is free now, from below the range in which the kernel places outgoing connections.
    /// </summary>
    public static int Next()
    {
        for (var tries = 0; tries < Count; tries++)
        {
            var port = First + (Interlocked.Increment(ref _next) % Count);
            try
            {
                using var probe = new TcpListener(IPAddress.Loopback, port);
                probe.Start();
                return port;
            }
            catch (SocketException)
            {
                // Taken: try the next.
            }
        }

        throw new IOException("No loopback port is free.");
    }
}
