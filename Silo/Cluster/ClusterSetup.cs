using System.Net;
using System.Net.Sockets;
using Fleet.Abstractions;
using Fleet.Grains;
using Fleet.Storage.Postgres;
using Orleans.Configuration;
using Orleans.Dashboard;

namespace Fleet.Silo.Cluster;

/// <summary>
/// How a node finds the others: it is alone on SQLite, and on PostgreSQL a silo or a client of the cluster there.
/// </summary>
internal static class ClusterSetup
{
    private const string Provider = "Npgsql";
    private const string ClusterName = "fleet";

    public static void AddOrleans(this WebApplicationBuilder builder, SiloSettings settings, PostgresEngine? postgres)
    {
        builder.Services.AddSingleton<GatewayCount>();
        if (postgres is null)
        {
            builder.UseOrleans(silo =>
                silo.UseLocalhostClustering(
                        settings.SiloPort,
                        settings.GatewayPort,
                        new IPEndPoint(IPAddress.Loopback, settings.SiloPort)
                    )
                    .AddSiloParts()
            );
            return;
        }

        var tls = new ClusterTls(postgres);
        builder.Services.Configure<ClusterOptions>(cluster =>
        {
            cluster.ClusterId = ClusterName;
            cluster.ServiceId = ClusterName;
        });
        if (settings.WebOnly)
        {
            builder
                .Services.AddFleetCommon()
                .Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = TimeSpan.FromSeconds(5));
            builder.UseOrleansClient(client =>
                client
                    .UseAdoNetClustering(
                        (AdoNetClusteringClientOptions table) =>
                        {
                            table.Invariant = Provider;
                            table.ConnectionString = postgres.ConnectionString;
                        }
                    )
                    .UseTls(tls.Configure)
                    .UseConnectionRetryFilter(WaitForASiloAsync)
                    .AddGatewayCountChangedHandler(services => services.GetRequiredService<GatewayCount>().Changed)
                    .AddDashboard()
            );
            return;
        }

        builder.UseOrleans(silo =>
            silo.UseAdoNetClustering(
                    (AdoNetClusteringSiloOptions table) =>
                    {
                        table.Invariant = Provider;
                        table.ConnectionString = postgres.ConnectionString;
                    }
                )
                .ConfigureEndpoints(
                    settings.Advertise ?? AddressTowards(postgres.Host),
                    settings.SiloPort,
                    settings.GatewayPort
                )
                .UseTls(tls.Configure)
                .Configure<ClusterMembershipOptions>(membership =>
                {
                    // A wrong verdict costs a restart and no data, because every write checks its row's version. So a
                    // dead silo is given up on soon.
                    membership.ProbeTimeout = TimeSpan.FromSeconds(2);
                    membership.NumMissedProbesLimit = 3;
                    membership.TableRefreshTimeout = TimeSpan.FromSeconds(5);
                    membership.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(5);
                })
                .AddSiloParts()
        );
        builder.Services.AddSingleton<IFatalErrorHandler, ExitForRestart>();
    }

    private static void AddSiloParts(this ISiloBuilder silo)
    {
        silo.AddFleetGrains()
            .AddDashboard(dashboard =>
            {
                dashboard.HideTrace = true;
                dashboard.CounterUpdateIntervalMs = 5000;
            });

        // Orleans' dashboard reads every instrument each second for its list of counters, and one of them walks all
        // activations: two thirds of a core at a million chips. It has no switch, so the step that starts that reader
        // is taken out.
        silo.Services.Remove(
            silo.Services.SkipWhile(service => service.ServiceType.Name != "DashboardHost")
                .First(service => service.ServiceType == typeof(ILifecycleParticipant<ISiloLifecycle>))
        );
    }

    private static async Task<bool> WaitForASiloAsync(Exception error, CancellationToken stopping)
    {
        await Console.Error.WriteLineAsync($"fleet-silo: waiting for a node with --role all: {Outages.OneLine(error)}");
        await Task.Delay(TimeSpan.FromSeconds(2), stopping);
        return true;
    }

    /// <summary>
    /// The address from which this machine reaches the database is the one that other nodes most likely reach too. No
    /// packet is sent.
    /// </summary>
    private static IPAddress AddressTowards(string host)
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
            throw new StartupException($"cannot tell which address reaches {host}: {error.Message}. Give --advertise.");
        }
    }

    /// <summary>
    /// A silo that the others have declared dead must start afresh. Orleans' own handler would dump core.
    /// </summary>
    private sealed class ExitForRestart : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
        {
            Console.Error.WriteLine(
                $"fleet-silo: leaving the cluster, to be started again: {context} {exception?.Message}"
            );
            System.Diagnostics.Process.GetCurrentProcess().Kill();
        }
    }
}
