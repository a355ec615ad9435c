using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

public sealed class ClusterTests(TestPostgres postgres) : IClassFixture<TestPostgres>, IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_web_node_serves_agents_rollouts_and_every_list_and_a_stranger_cannot_talk_to_a_silo()
    {
        var connection = await postgres.CreateDatabaseAsync();
        using SiloProcess silo = new(_folder["a"], "--postgres", connection);
        using SiloProcess web = new(_folder["a"], "--postgres", connection, "--role", "web");
        await Task.WhenAll(silo.StartAsync(), web.StartAsync());
        using var agents = new ChildProcess(
            ChildProcess.Fleet(
                "fleet-agent",
                "simulate",
                "--agents",
                "70",
                "--chips",
                "2",
                "--server",
                web.AgentUrl,
                "--data",
                _folder["swarm"]
            ),
            ("FLEET_SERVER", web.Url),
            ("FLEET_TOKEN", web.Token)
        );
        await web.UntilCountAsync("swarm=swarm,connection=online", 140);
        await web.SimulateAsync("sim", 9);
        var rollout = await web.PushAsync("480i-cvbs");
        Assert.Equal("succeeded: succeeded 149", rollout.Tally());
        await web.FaultAsync("unplug", "set=sim");
        await silo.UntilAsync("alarms?state=active&selector=set=sim", alarms => alarms.Number("total") == 2);
        Assert.Equal("rolled-back: rolledBack 149", (await silo.CommandAsync(rollout.Text("id"), "rollback")).Tally());
        await web.SendAsync(
            "PUT",
            "assignments/all",
            new
            {
                selector = "set=sim",
                preset = "576i-cvbs",
                priority = 1,
            }
        );
        await silo.UntilCountAsync("preset=576i-cvbs", 9);
        string[] lists =
        [
            "chips?selector=set=sim",
            "agents",
            "rollouts",
            "rollouts/1/chips",
            "assignments",
            "alarms",
            "events?selector=set=sim",
            "tokens",
        ];
        foreach (var list in lists)
        {
            Assert.NotEmpty((await web.GetAsync(list)).Items());
        }

        await web.RefusalAsync(404, "PATCH", "chips/nobody", new { settings = new { input = "b" } });
        Assert.Contains(
            "Push to active chips",
            await web.CliOutputAsync("bench", "--chips", "90"),
            StringComparison.Ordinal
        );
        Assert.Equal(149, await web.CountAsync(""));
        await AssertRefusesStrangerAsync(
            silo.SiloPort,
            (string)(await TestPostgres.RunAsync(connection, "SELECT secret FROM cluster_secrets"))!
        );

        await silo.Process.SignalAsync("TERM");
        Assert.Equal(0, await silo.Process.ExitAsync());
        await Wait.ForAsync(
            () => web.StatusAsync("GET", "/healthz"),
            status => status == HttpStatusCode.ServiceUnavailable
        );
    }

    [Fact]
    public async Task A_backup_taken_while_serving_moves_to_PostgreSQL_and_back_and_agents_follow_the_restored_silo()
    {
        var connection = await postgres.CreateDatabaseAsync();
        using SiloProcess old = new(_folder["old"]);
        using SiloProcess moved = new(_folder["moved"], "--postgres", connection);
        await old.StartAsync();
        var token = (await old.PostAsync("agents", new { name = "rack" })).Text("token");
        var file = _folder.Write(
            "agent.yaml",
            $"name: rack\nserver: ['{old.AgentUrl}', '{moved.AgentUrl}']\nsimulate: true\nchips: "
                + $"[{{ name: a, part: max7472, i2c: {{ bus: 1, address: 0x48 }} }}]"
        );
        using var agent = new ChildProcess(
            ChildProcess.Fleet("fleet-agent", "--config", file, "--data", _folder["agent"]),
            ("FLEET_AGENT_TOKEN", token)
        );
        await old.SimulateAsync("sim", 27);
        await old.UntilCountAsync("connection=online", 28);
        await old.PushAsync("480i-cvbs");
        await old.UntilCountAsync("lock=locked", 3);
        var before = (await old.GetAsync("chips?selector=set=sim")).ToJsonString();
        await SiloAsync(0, "Copied 28 chips", "backup", _folder["first"], "--data", _folder["old"]);
        await SiloAsync(2, "already exists", "backup", _folder["first"], "--data", _folder["old"]);
        await old.PushAsync("720p60-ypbpr", "agent=rack");
        await old.PushAsync("1080i60-ypbpr", "agent=rack");
        old.Process.Kill();

        await SiloAsync(2, "not a whole Fleet backup", "restore", file, "--postgres", connection);
        await SiloAsync(0, "Restored 28 chips", "restore", _folder["first"], "--postgres", connection);
        await moved.StartAsync();
        Assert.Equal(before, (await moved.GetAsync("chips?selector=set=sim")).ToJsonString());
        await moved.UntilAsync("events?agent=rack&kind=agent", events =>
            events.Items().Count(entry => entry.Text("message").StartsWith("connected", StringComparison.Ordinal)) == 2
        );
        Assert.Equal("succeeded: succeeded 1", (await moved.PushAsync("576p-ypbpr", "agent=rack")).Tally());

        await SiloAsync(1, "Stop every node first", "restore", _folder["first"], "--postgres", connection, "--force");
        await SiloAsync(0, "Copied 28 chips", "backup", _folder["second"], "--postgres", connection);
        await SiloAsync(1, "Give --force", "restore", _folder["second"], "--data", _folder["old"]);
        await SiloAsync(0, "Restored 28 chips", "restore", _folder["second"], "--data", _folder["old"], "--force");
        await old.StartAsync();
        Assert.Equal(before, (await old.GetAsync("chips?selector=set=sim")).ToJsonString());
    }

    private static async Task SiloAsync(int exitCode, string says, params string[] arguments)
    {
        var result = await ChildProcess.RunAsync(ChildProcess.Fleet("fleet-silo", arguments));
        Assert.Contains(says, result.Output + result.Errors, StringComparison.Ordinal);
        Assert.Equal(exitCode, result.ExitCode);
    }

    /// <summary>A silo greets whoever it accepts, so the first byte tells the two apart.</summary>
    private async Task AssertRefusesStrangerAsync(int port, string clusterPem)
    {
        using var member = X509Certificate2.CreateFromPem(clusterPem, clusterPem);
        async Task<bool> IsGreetedAsync(X509Certificate2? certificate)
        {
            using var client = new TcpClient("127.0.0.1", port);
            await using var tls = new SslStream(client.GetStream(), false, (_, remote, _, _) => member.Equals(remote));
            try
            {
                await tls.AuthenticateAsClientAsync(
                    new SslClientAuthenticationOptions
                    {
                        TargetHost = "fleet",
                        ClientCertificates = certificate is null ? [] : [certificate],
                    }
                );
                return await tls.ReadAsync(new byte[1]) > 0;
            }
            catch (Exception error) when (error is AuthenticationException or IOException)
            {
                return false;
            }
        }

        var other = TestAuthority.Create(_folder, "stranger");
        using var stranger = X509Certificate2.CreateFromPemFile(other.CertificateFile, other.KeyFile);
        Assert.Equal(
            (true, false, false),
            (await IsGreetedAsync(member), await IsGreetedAsync(stranger), await IsGreetedAsync(null))
        );
    }
}
