using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

public class WaveTests : SteppedSilo
{
    [Fact]
    public async Task A_first_wave_that_loses_lock_is_rolled_back_exactly_and_the_other_990_are_never_written()
    {
        await Silo.SimulateAsync("s", 1000, "max9247");
        await RunAsync("480i-cvbs");
        var before = await Silo.AllAsync("chips?selector=lock=locked");
        await Silo.SendAsync(
            "PUT",
            "presets/bad",
            "{ format: 480i, signal: cvbs, settings: { max9247: { range: 0 } } }"
        );

        var rollout = await RunAsync(
            new
            {
                preset = "bad",
                selector = "",
                waves = new[] { "1%", "10%", "100%" },
                maxFailures = 0,
                onFailure = "rollback",
                force = true,
            }
        );

        Assert.Equal("rolled-back: skipped 990, rolledBack 10", rollout.Tally());
        var after = await Silo.AllAsync("chips?selector=lock=locked,preset=480i-cvbs,sync=in-sync");
        Assert.Equal(before.Select(chip => chip.Text("registers")), after.Select(chip => chip.Text("registers")));
        Assert.Equal(
            990,
            before.Zip(after).Count(pair => pair.First.Text("generation") == pair.Second.Text("generation"))
        );
    }

    [Fact]
    public async Task The_waves_of_the_dry_run_are_the_waves_that_run_each_after_its_soak_and_across_a_restart()
    {
        await Silo.SimulateAsync("s", 40, "max7469", "max7469", "max7469", "max7432");
        var request = new
        {
            preset = "576i-ypbpr",
            selector = "",
            waves = new[] { "2", "21%" },
            soak = "1h",
        };
        Assert.Equal("[2,7,31]", (await Silo.PostAsync("rollouts/plan", request)).Text("waves"));
        var id = await Silo.StartAsync(request);
        await Silo.UntilAsync($"rollouts/{id}", rollout => rollout.Text("soakUntil") != "");
        Assert.Equal(
            """{"max7432":1,"max7469":1}""",
            (await Silo.GetAsync("summary?selector=sync=in-sync")).Text("part")
        );

        Time.Advance(TimeSpan.FromMinutes(59));
        await Silo.RestartAsync();
        Assert.Equal("running: waiting 38, succeeded 2", (await Silo.GetAsync($"rollouts/{id}")).Tally());
        Time.Advance(TimeSpan.FromMinutes(1));
        await Silo.UntilAsync($"rollouts/{id}", rollout => rollout.Number("counts.succeeded") == 9);
        Assert.Equal(
            "succeeded: succeeded 40",
            (await StepUntilAsync($"rollouts/{id}", rollout => rollout.Text("state") != "running", 3_600_000)).Tally()
        );
    }

    [Fact]
    public async Task The_gate_fails_a_load_that_is_lost_in_the_soak_even_if_it_comes_back_but_not_one_that_was_never_there()
    {
        await Silo.SimulateAsync("s", 3, "max9507");
        await Silo.FaultAsync("unplug", "id=s-0000003");
        await RunAsync("480i-cvbs");
        var id = await Silo.StartAsync(
            new
            {
                preset = "576i-cvbs",
                selector = "",
                soak = "1h",
            }
        );
        await Silo.UntilCountAsync("preset=576i-cvbs", 3);
        await Silo.FaultAsync("unplug", "");
        await StepUntilAsync("summary", summary => summary.Number("load.absent") == 3);
        await Silo.FaultAsync("plug", "id=s-0000002");

        Assert.Equal(
            "partial: succeeded 1, failed 2",
            (await StepUntilAsync($"rollouts/{id}", rollout => rollout.Text("state") != "running", 3_600_000)).Tally()
        );
        var failed = await Silo.AllAsync($"rollouts/{id}/chips?outcome=failed");
        Assert.Equal(["s-0000001", "s-0000002"], failed.Select(chip => chip.Text("id")));
        Assert.All(failed, chip =>
            Assert.Equal("health gate: it had load before the change, and lost it", chip.Text("reason"))
        );
    }

    [Fact]
    public async Task A_deliberate_power_down_fails_no_gate_and_raises_no_alarm()
    {
        await Silo.SimulateAsync("s", 2, "max9507", "max9247");
        await RunAsync("480i-cvbs");
        await Silo.SendAsync(
            "PUT",
            "presets/off",
            "{ format: 480i, signal: cvbs, settings: { max9247: { power: off }, max9507: { mode: shutdown } } }"
        );
        Assert.Equal("succeeded: succeeded 2", (await RunAsync("off")).Tally());
        Assert.Equal("succeeded: succeeded 2", (await RunAsync("480i-cvbs")).Tally());
        Assert.Empty(await Silo.AllAsync("alarms"));
    }

    [Theory]
    [InlineData("0", "over the limit of 0")]
    [InlineData("100%", "no chip of wave 1 was confirmed")]
    public async Task A_failed_first_wave_pauses_the_rollout_until_an_operator_resumes(
        string maxFailures,
        string reason
    )
    {
        await Silo.SimulateAsync("s", 5, "max7469");
        await Silo.FaultAsync("stuck", "id=s-0000001");
        var paused = await Silo.PushAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                waves = new[] { 1, 5 },
                maxFailures,
            }
        );
        Assert.Equal("paused: waiting 4, failed 1", paused.Tally());
        Assert.Contains(reason, paused.Text("reason"), StringComparison.Ordinal);
        Assert.Equal("partial: succeeded 4, failed 1", (await Silo.CommandAsync(paused.Text("id"), "resume")).Tally());
        await Silo.RefusalAsync(409, "POST", $"rollouts/{paused.Text("id")}/pause");
    }

    [Fact]
    public async Task Cancelling_in_a_soak_leaves_nothing_waiting_and_the_rest_untouched()
    {
        await Silo.SimulateAsync("s", 4, "max9247");
        await RunAsync("480i-cvbs");
        var id = await Silo.StartAsync(
            new
            {
                preset = "vga-rgbhv",
                selector = "",
                waves = new[] { 1 },
                soak = "1d",
            }
        );
        await Silo.UntilCountAsync("preset=vga-rgbhv", 1);
        Assert.Equal("paused", (await Silo.CommandAsync(id, "pause")).Text("state"));
        await Silo.PostAsync($"rollouts/{id}/cancel");
        Assert.Equal(
            "cancelled: succeeded 1, skipped 3",
            (await StepUntilAsync($"rollouts/{id}", rollout => rollout.Number("counts.waiting") == 0)).Tally()
        );
    }

    [Fact]
    public async Task Later_changes_and_deleted_chips_are_skipped_and_the_earlier_rollout_still_ends()
    {
        await Silo.SimulateAsync("s", 5, "max7472");
        var earlier = (
            await Silo.PushAsync(
                new
                {
                    preset = "480i-cvbs",
                    selector = "",
                    waves = new[] { 1 },
                    approval = true,
                }
            )
        ).Text("id");
        Assert.Equal("succeeded: succeeded 1", (await Silo.PushAsync("480p-ypbpr", "id=s-0000002")).Tally());
        await Silo.PatchAsync("s-0000003", new { settings = new { cutoffCode = 7 } });
        await Silo.SendAsync("DELETE", "chips/s-0000004");

        Assert.Equal("succeeded: succeeded 2, skipped 3", (await Silo.CommandAsync(earlier, "approve")).Tally());
        Assert.Equal(
            [40, 90, 7, 40],
            (await Silo.AllAsync("chips")).Select(chip => chip.Number("registers.frequency"))
        );
    }

    [Fact]
    public async Task Rollbacks_unwind_to_each_chips_own_settings_and_never_undo_a_later_change()
    {
        await Silo.SimulateAsync("s", 3, "max7472");
        await Silo.PatchAsync("s-0000002", new { settings = new { cutoffCode = 7 } });
        var first = (await Silo.PushAsync("480i-cvbs")).Text("id");
        var second = (await Silo.PushAsync("vga-rgbhv")).Text("id");
        await Silo.PatchAsync("s-0000003", new { settings = new { cutoffCode = 9 } });

        Assert.Equal("rolled-back: skipped 1, rolledBack 2", (await Silo.CommandAsync(second, "rollback")).Tally());
        Assert.Equal(2, await Silo.CountAsync("preset=480i-cvbs"));
        await Silo.CommandAsync(first, "rollback");
        Assert.Equal(
            ["unmanaged 3 255 {}", "in-sync 3 7 {\"cutoffCode\":7}"],
            (await Silo.AllAsync("chips?selector=!preset")).Select(chip =>
                string.Join(' ', "sync registers.status registers.frequency desired".Split(' ').Select(chip.Text))
            )
        );
        Assert.Equal(9, (await Silo.GetAsync("chips/s-0000003")).Number("registers.frequency"));
    }

    [Fact]
    public async Task A_rollback_that_cannot_be_read_back_counts_as_failed_until_the_chip_answers()
    {
        await Silo.SimulateAsync("s", 1, "max7432");
        var id = (await Silo.PushAsync("576i-ypbpr")).Text("id");
        await Silo.FaultAsync("nack", "");
        Assert.Equal("rolled-back: failed 1", (await Silo.CommandAsync(id, "rollback")).Tally());
        await Silo.FaultAsync("answer", "");
        Assert.Equal("rolled-back: rolledBack 1", (await Silo.GetAsync($"rollouts/{id}")).Tally());
        Assert.Equal(0x606060, (await Silo.GetAsync("chips/s-0000001")).Number("registers.control"));
    }

    [Fact]
    public async Task Nothing_is_sent_outside_the_window_and_then_no_faster_than_the_cap()
    {
        await Silo.SimulateAsync("s", 5, "max7469");
        var id = await Silo.StartAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                rate = 0.1,
                window = new
                {
                    cron = "0 14 * * *",
                    duration = "1h",
                    timeZone = "Europe/Oslo",
                },
            }
        );
        Assert.Contains(
            "opens at 2026-03-01 13:00 UTC",
            (await Silo.UntilAsync($"rollouts/{id}", rollout => rollout.Text("reason") != "")).Text("reason"),
            StringComparison.Ordinal
        );
        Time.Advance(TimeSpan.FromHours(1));
        for (var sent = 1; sent <= 5; sent++, Time.Advance(TimeSpan.FromSeconds(10)))
        {
            Assert.Equal(sent, await Wait.ForAsync(() => Silo.CountAsync("sync=in-sync"), count => count >= sent));
        }
    }
}
