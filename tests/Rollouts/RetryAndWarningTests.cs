using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

public class RetryAndWarningTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private readonly TestSilo _silo = shared.Silo;

    [Fact]
    public async Task A_retry_goes_to_the_failed_chips_that_nothing_has_changed_since()
    {
        await _silo.SimulateAsync("retry", 4, "max7469");
        await _silo.FaultAsync("stuck", "set=retry,id!=retry-0000001");
        var first = (await _silo.PushAsync("480i-cvbs", "set=retry")).Text("id");
        await _silo.FaultAsync("answer", "set=retry");
        await _silo.PatchAsync("retry-0000004", new { settings = new { cutoffCode = 7 } });

        var retry = System.Text.Json.Nodes.JsonNode.Parse(
            await _silo.CliOutputAsync("rollouts", "retry", first, "-o", "json")
        )!;

        Assert.Equal(("succeeded: succeeded 2", first), (retry.Tally(), retry.Text("retryOf")));
        Assert.Equal(7, (await _silo.GetAsync("chips/retry-0000004")).Number("registers.frequency"));
        Assert.Contains(
            "has failed",
            await _silo.RefusalAsync(409, "POST", $"rollouts/{retry.Text("id")}/retry"),
            StringComparison.Ordinal
        );
        Assert.Equal(
            (1, 0),
            (
                (await _silo.CliAsync("rollouts", "watch", first)).ExitCode,
                (await _silo.CliAsync("rollouts", "watch", retry.Text("id"))).ExitCode
            )
        );
    }

    [Theory]
    [InlineData("set=warn", "")]
    [InlineData("set=warn,connection!=offline", "")]
    [InlineData("set=warn,rom!=lab", "selector: no chip has the key 'rom'")]
    [InlineData("set=warn,!retired", "selector: no chip has the key 'retired'")]
    [InlineData("set in (warn,wran),id!=warn-7", "selector: no chip has set=wran|selector: no chip has id=warn-7")]
    public async Task A_plan_names_the_keys_and_values_that_no_chip_has(string selector, string warnings)
    {
        await _silo.SimulateAsync("warn", 9);

        var plan = await _silo.PostAsync("rollouts/plan", new { preset = "480i-cvbs", selector });

        Assert.Equal(warnings, string.Join('|', plan.Items("warnings")));
    }

    [Fact]
    public async Task A_plan_counts_the_targets_that_are_down()
    {
        await _silo.SimulateAsync("down", 4, "max9247");
        await _silo.PushAsync("480i-cvbs", "set=down");
        await _silo.FaultAsync("nack", "id=down-0000001");
        await _silo.FaultAsync("unplug", "id=down-0000002");

        var output = await _silo.CliOutputAsync(
            "assignments",
            "set",
            "down",
            "576i-cvbs",
            "-l",
            "set=down",
            "--dry-run"
        );

        Assert.Contains(
            "Warning: 2 of 4 targets are down now: 1 unreachable, 1 dark",
            output,
            StringComparison.Ordinal
        );
        Assert.Empty(await _silo.AllAsync("assignments"));
    }
}
