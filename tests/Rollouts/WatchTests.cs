using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

/// <summary>A wave is watched until the next one opens, and only fresh proof decides it.</summary>
public class WatchTests : SteppedSilo
{
    [Theory]
    [InlineData("max7472", "nack", "answer", "stopped answering")]
    [InlineData("max7469", "power-cycle", "answer", "did not keep the settings")]
    [InlineData("max9247", "unplug", "plug", "had lock")]
    [InlineData("max9247", "power-cycle", "plug", "had lock")]
    public async Task A_canary_that_falters_in_its_soak_has_failed_although_it_recovers(
        string part,
        string fault,
        string cure,
        string reason
    )
    {
        await Silo.SimulateAsync("s", 20, part);
        await RunAsync("480i-cvbs");
        var id = await Silo.StartAsync(
            new
            {
                preset = "480p-ypbpr",
                selector = "",
                waves = new[] { 1 },
                soak = "1h",
                maxFailures = 0,
            }
        );
        await StepUntilAsync("summary?selector=preset=480p-ypbpr,lock!=locking", summary =>
            summary.Number("total") == 1
        );

        await Silo.FaultAsync(fault, "preset=480p-ypbpr");
        await Silo.FaultAsync(cure, "preset=480p-ypbpr");
        Time.Advance(TimeSpan.FromHours(2));

        Assert.Equal("paused: waiting 19, failed 1", (await Silo.RestingAsync(id)).Tally());
        Assert.Contains(
            reason,
            (await Silo.AllAsync($"rollouts/{id}/chips?outcome=failed"))[0].Text("reason"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_canary_that_fails_while_approval_is_awaited_takes_the_approval_off_the_table()
    {
        await Silo.SimulateAsync("s", 3, "max7472");
        var id = (
            await RunAsync(
                new
                {
                    preset = "480i-cvbs",
                    selector = "",
                    waves = new[] { 1 },
                    approval = true,
                }
            )
        ).Text("id");

        await Silo.FaultAsync("nack", "preset=480i-cvbs");
        await Silo.UntilAsync($"rollouts/{id}", rollout => rollout.Text("awaitingApproval") == "false");

        await Silo.RefusalAsync(409, "POST", $"rollouts/{id}/approve");
        var resumed = await Silo.CommandAsync(id, "resume");
        Assert.Equal(("paused: waiting 2, failed 1", "true"), (resumed.Tally(), resumed.Text("awaitingApproval")));
    }

    [Fact]
    public async Task A_fault_after_the_next_wave_has_opened_is_no_longer_the_rollouts()
    {
        await Silo.SimulateAsync("s", 3, "max7472");
        var id = (
            await RunAsync(
                new
                {
                    preset = "480i-cvbs",
                    selector = "",
                    waves = new[] { 1, 2 },
                    approval = true,
                }
            )
        ).Text("id");
        await Silo.CommandAsync(id, "approve");

        await Silo.FaultAsync("nack", "id=s-0000001");

        Assert.Equal("succeeded: succeeded 3", (await Silo.CommandAsync(id, "approve")).Tally());
    }

    [Fact]
    public async Task A_harmful_push_that_is_run_again_meets_another_canary_and_a_push_that_mends_goes_through()
    {
        await Silo.SimulateAsync("s", 10, "max9247");
        await RunAsync("576i-ypbpr");
        await Silo.SendAsync(
            "PUT",
            "presets/bad",
            "{ format: 480p, signal: ypbpr, settings: { max9247: { range: 0 } } }"
        );
        var request = new
        {
            preset = "bad",
            selector = "",
            waves = new[] { 1 },
            force = true,
        };

        Assert.Equal("paused: waiting 9, failed 1", (await RunAsync(request)).Tally());
        Assert.Equal("paused: waiting 9, failed 1", (await RunAsync(request)).Tally());
        Assert.Equal(8, await Silo.CountAsync("lock=locked"));

        Assert.Equal(
            "paused: waiting 1, failed 1",
            (await RunAsync(request with { selector = "lock=unlocked" })).Tally()
        );
        Assert.Equal(
            "succeeded: succeeded 2",
            (await RunAsync(request with { preset = "576i-ypbpr", selector = "lock=unlocked" })).Tally()
        );
    }

    [Fact]
    public async Task A_chip_that_was_dark_and_stays_dark_neither_fails_nor_opens_the_next_wave()
    {
        await Silo.SimulateAsync("s", 3, "max9247");
        await RunAsync("576i-ypbpr");
        await Silo.FaultAsync("unplug", "");

        var rollout = await RunAsync(
            new
            {
                preset = "480p-ypbpr",
                selector = "",
                waves = new[] { 1 },
                maxFailures = 0,
            }
        );

        Assert.Equal("paused: waiting 2, succeeded 1", rollout.Tally());
        Assert.Contains("has shown a picture", rollout.Text("reason"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_operators_pause_stands_when_the_proof_that_a_rollout_waited_for_arrives()
    {
        await Silo.SimulateAsync("s", 2, "max9247");
        await RunAsync("576i-ypbpr");
        await Silo.FaultAsync("unplug", "");
        var id = (
            await RunAsync(
                new
                {
                    preset = "480p-ypbpr",
                    selector = "",
                    waves = new[] { 1 },
                }
            )
        ).Text("id");

        await Silo.CommandAsync(id, "pause");
        await Silo.FaultAsync("plug", "");
        await StepUntilAsync("summary?selector=lock=locked", summary => summary.Number("total") == 2);

        Assert.Equal("paused by admin", (await Silo.GetAsync($"rollouts/{id}")).Text("reason"));
        Assert.Equal(1, await Silo.CountAsync("preset=480p-ypbpr"));
    }

    [Fact]
    public async Task Time_in_which_the_silo_was_down_is_no_part_of_a_soak()
    {
        await Silo.SimulateAsync("s", 2, "max7472");
        var id = await Silo.StartAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                waves = new[] { 1 },
                soak = "1h",
            }
        );
        await Silo.UntilAsync($"rollouts/{id}", rollout => rollout.Text("soakUntil") != "");

        Time.Advance(TimeSpan.FromMinutes(20));
        await Silo.StopAsync();
        Time.Advance(TimeSpan.FromHours(5));
        await Silo.RestartAsync();

        var soaking = await Silo.UntilAsync($"rollouts/{id}", rollout =>
            rollout.Text("soakUntil") != "2026-03-01T13:00:00Z"
        );
        Assert.Equal(("2026-03-01T18:00:00Z", 1), (soaking.Text("soakUntil"), soaking.Number("wave")));
    }

    [Fact]
    public async Task A_push_whose_chips_are_all_taken_over_in_its_soak_does_not_succeed()
    {
        await Silo.SimulateAsync("s", 2, "max7472");
        var id = await Silo.StartAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                soak = "1h",
            }
        );
        await Silo.UntilCountAsync("preset=480i-cvbs", 2);

        await RunAsync("576i-cvbs");
        Time.Advance(TimeSpan.FromHours(1));

        var ended = await Silo.RestingAsync(id);
        Assert.Equal(("partial: skipped 2", "no chip succeeded"), (ended.Tally(), ended.Text("reason")));
    }
}
