using System.Text.Json.Nodes;
using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

public class CliTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private readonly TestSilo _silo = shared.Silo;

    [Fact]
    public async Task A_push_prints_plain_lines_in_a_pipe_and_its_exit_code_follows_its_ending()
    {
        await _silo.CliOutputAsync("simulate", "add", "9", "--prefix", "cli", "--label", "set=cli");
        var output = await _silo.CliOutputAsync("push", "480i-cvbs", "-l", "set=cli");
        Assert.Contains("succeeded: 9 succeeded", output, StringComparison.Ordinal);
        Assert.DoesNotContain('\x1b', output);
        Assert.Matches(@"loadDetect\s+0x8B", await _silo.CliOutputAsync("chips", "show", "cli-0000005"));

        await _silo.CliOutputAsync("simulate", "fault", "unplug", "-l", "set=cli");
        Assert.Matches(@"load\s+1 absent\nlock\s+1 unlocked", await _silo.CliOutputAsync("status", "-l", "set=cli"));

        await _silo.FaultAsync("nack", "id=cli-0000001");
        var (exitCode, json, _) = await _silo.CliAsync("push", "576i-cvbs", "-l", "set=cli", "-o", "json");
        Assert.Equal((1, "partial: succeeded 8, failed 1"), (exitCode, JsonNode.Parse(json)!.Tally()));
        Assert.Equal(1, (await _silo.CliAsync("chips", "set", "cli-0000001", "power=off")).ExitCode);
    }

    [Fact]
    public async Task A_label_cannot_steer_the_terminal()
    {
        await _silo.SimulateAsync("esc", 1);
        Assert.Contains(
            @"note=@\x1b[2J",
            await _silo.CliOutputAsync("chips", "label", "esc-0000001", "note=@\x1b[2J"),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("say which chips", "push", "480i-cvbs")]
    [InlineData("say which chips", "push", "480i-cvbs", "-l", "")]
    [InlineData("unknown preset", "push", "nothing", "--all")]
    [InlineData("matches no chip", "push", "480i-cvbs", "-l", "a=b", "--dry-run")]
    [InlineData("no such file", "presets", "apply", "-f", "missing.yaml")]
    [InlineData("Did you mean", "statsu")]
    public async Task Bad_usage_or_input_exits_2(string cause, params string[] arguments)
    {
        var (exitCode, _, errors) = await _silo.CliAsync(arguments);
        Assert.Equal(2, exitCode);
        Assert.Contains(cause, errors, StringComparison.Ordinal);
    }
}
