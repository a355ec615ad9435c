using System.Net.Sockets;
using Fleet.Storage.Postgres;
using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

public sealed class MembershipTests(TestPostgres postgres) : IClassFixture<TestPostgres>, IDisposable
{
    private const string Secret = "SELECT secret FROM cluster_secrets";
    private const string Active =
        "SELECT string_agg(address || ':' || port, ' ') FROM cluster_members WHERE status = 3";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_node_on_a_copy_of_the_database_founds_a_cluster_of_its_own()
    {
        var connection = await postgres.CreateDatabaseAsync();
        using var production = new SiloProcess(_folder["a"], "--postgres", connection);
        await production.StartAsync();
        await production.SimulateAsync("s", 40);
        await production.PushAsync("480i-cvbs");

        var copy = await postgres.CopyAsync(connection);
        using var staging = new SiloProcess(_folder["b"], "--postgres", copy);
        await staging.StartAsync();

        Assert.Equal("succeeded: succeeded 40", (await staging.PushAsync("576i-cvbs")).Tally());
        Assert.Equal(40, await production.CountAsync("preset=480i-cvbs"));
        Assert.Equal($"127.0.0.1:{staging.SiloPort}", await TestPostgres.RunAsync(copy, Active));
        Assert.NotEqual(await TestPostgres.RunAsync(connection, Secret), await TestPostgres.RunAsync(copy, Secret));
    }

    [Fact]
    public async Task A_second_machine_that_would_advertise_loopback_refuses_to_start()
    {
        var connection = await postgres.CreateDatabaseAsync();
        using var engine = new PostgresEngine(connection);
        engine.Migrate();
        using var elsewhere = ClusterPresence.Join(engine, new NodePlace(Network: 1, FellBackToLoopback: true), () =>
            "secret"
        );
        using var silo = new SiloProcess(_folder["a"], "--postgres", connection);

        var (exitCode, _, errors) = await ChildProcess.RunAsync(silo.Command);

        Assert.Equal(1, exitCode);
        Assert.Contains("--advertise", Assert.Single(errors.Trim().Split('\n')), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_silo_behind_NAT_serves_and_as_PID_1_it_exits_once_its_cluster_has_given_up_on_it()
    {
        var connection = await postgres.CreateDatabaseAsync();
        using var silo = new SiloProcess(
            _folder["a"],
            "--postgres",
            connection,
            "--advertise",
            "127.0.0.2",
            "--bind",
            "127.0.0.3"
        )
        {
            Wrapper = await Requirement.NamespaceAsync("--pid", "--fork", "--kill-child", "--mount-proc"),
        };
        await silo.StartAsync();
        using (new TcpClient("127.0.0.3", silo.SiloPort))
        {
            Assert.Equal($"127.0.0.2:{silo.SiloPort}", await TestPostgres.RunAsync(connection, Active));
        }

        await TestPostgres.RunAsync(
            connection,
            "UPDATE cluster_members SET status = 6; UPDATE cluster_versions SET version = version + 1"
        );

        Assert.Equal(1, await silo.Process.ExitAsync());
        Assert.Contains("leaving the cluster", silo.Process.Errors, StringComparison.Ordinal);
    }
}
