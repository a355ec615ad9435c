using System.Net.Sockets;
using System.Text;
using Fleet.Tests.Agents;
using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

public sealed class AgentProcessTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    [Trait("Category", "Installed")]
    public async Task The_agent_enrols_over_TLS_tells_systemd_that_it_lives_and_stops_cleanly()
    {
        var authority = TestAuthority.Create(_folder, "fleet");
        await using var silo = await TestSilo.StartAsync(configure: settings =>
            settings with
            {
                AgentUrls = settings.AgentUrls.Replace("http:", "https:", StringComparison.Ordinal),
                CertificateFile = authority.CertificateFile,
                KeyFile = authority.KeyFile,
            }
        );
        var file = _folder.Write(
            "agent.yaml",
            $"name: rack\nserver: {silo.Settings.AgentUrls}\nsimulate: true\ncaFile: "
                + $"fleet-ca.pem\nchips:\n{TestAgent.Rack}"
        );
        var enrolment = (
            "FLEET_ENROLMENT_TOKEN",
            (await silo.PostAsync("enrolments", new { name = "e" })).Text("token")
        );
        string[] command = ChildProcess.Fleet("fleet-agent", "--config", file, "--data", _folder["data"]);
        using (
            var distrustful = new ChildProcess(
                [.. command, "--ca-file", TestAuthority.Create(_folder, "other").CaFile],
                enrolment
            )
        )
        {
            await distrustful.SaysAsync("certificate");
        }

        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        systemd.Bind(new UnixDomainSocketEndPoint(_folder["notify"]));
        using var agent = new ChildProcess(command, enrolment, ("NOTIFY_SOCKET", _folder["notify"]));
        var told = new HashSet<string>();
        var buffer = new byte[64];
        while (!told.IsSupersetOf(["READY=1", "WATCHDOG=1"]))
        {
            told.Add(Encoding.ASCII.GetString(buffer, 0, await systemd.ReceiveAsync(buffer).WaitAsync(Wait.Limit)));
        }

        await silo.UntilCountAsync("connection=online", 6);
        Assert.Equal("succeeded: succeeded 5, skipped 1", (await silo.PushAsync("576i-yc")).Tally());
        await agent.SignalAsync("TERM");
        Assert.Equal(0, await agent.ExitAsync());
    }

    [Theory]
    [InlineData("0x48", 1, "/dev/i2c-4093 does not exist")]
    [InlineData("0x90", 2, "write 0x48")]
    public async Task The_check_exits_1_for_the_board_and_2_for_the_file(string address, int exitCode, string cause)
    {
        var file = _folder.Write(
            "agent.yaml",
            "name: a\nserver: http://127.0.0.1:5081\nchips: "
                + $"[{{ name: b, part: max7469, i2c: {{ bus: 4093, address: {address} }} }}]"
        );
        var result = await ChildProcess.RunAsync(ChildProcess.Fleet("fleet-agent", "check", "--config", file));
        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(cause, result.Output + result.Errors, StringComparison.Ordinal);
    }
}
