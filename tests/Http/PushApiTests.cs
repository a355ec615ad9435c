using System.Net;
using Fleet.Tests.Support;

namespace Fleet.Tests.Http;

public class PushApiTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private readonly TestSilo _silo = shared.Silo;

    [Fact]
    public async Task A_dry_run_changes_nothing_and_the_push_does_what_it_showed()
    {
        await _silo.SimulateAsync("plan", 18);
        var request = new { preset = "576i-ypbpr", selector = "set=plan" };
        var plan = await _silo.PostAsync("rollouts/plan", request);
        Assert.Equal((18, 6, "[12]"), (plan.Number("total"), plan.Number("skipped"), plan.Text("waves")));
        Assert.Equal(18, await _silo.CountAsync("set=plan,sync=unmanaged"));

        var rollout = await _silo.PushAsync(request);
        Assert.Equal("succeeded: succeeded 12, skipped 6", rollout.Tally());
        Assert.Equal(0x707060, (await _silo.GetAsync("chips/plan-0000009")).Number("registers.control"));
        Assert.Equal(6, await _silo.CountAsync("set=plan,sync=unmanaged"));
        Assert.All(await _silo.AllAsync($"rollouts/{rollout.Text("id")}/chips?outcome=skipped"), chip =>
            Assert.NotEmpty(chip.Text("reason"))
        );
    }

    [Fact]
    public async Task Chips_that_do_not_answer_fail_and_keep_their_last_registers_until_they_are_back()
    {
        await _silo.SimulateAsync("nack", 18);
        await _silo.FaultAsync(
            "nack",
            $"id in ({string.Join(',', Enumerable.Range(1, 9).Select(number => $"nack-000000{number}"))})"
        );
        Assert.Equal("partial: succeeded 9, failed 9", (await _silo.PushAsync("480i-cvbs", "set=nack")).Tally());
        var chip = await _silo.GetAsync("chips/nack-0000001");
        Assert.Equal(
            ["unreachable", "failed", "40", "255"],
            "connection sync desired.cutoffCode reported.cutoffCode".Split(' ').Select(chip.Text)
        );

        await _silo.FaultAsync("answer", "set=nack");
        Assert.Equal(18, await _silo.CountAsync("set=nack,sync=in-sync,connection=online"));
    }

    [Fact]
    public async Task A_push_that_no_chip_can_carry_is_refused()
    {
        await _silo.SimulateAsync("amp", 2, "max9507");
        Assert.Contains(
            "cvbs only",
            await _silo.RefusalAsync(400, "POST", "rollouts", new { preset = "vga-rgbhv", selector = "set=amp" }),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_rollout_keeps_the_preset_as_it_was_at_its_start()
    {
        await _silo.SimulateAsync("own", 2, "max7472");
        await _silo.SendAsync(
            "PUT",
            "presets/own",
            "{ format: 720p60, signal: ypbpr, settings: { max7472: { cutoffCode: 220 } } }"
        );
        var paused = await _silo.PushAsync(
            new
            {
                preset = "own",
                selector = "set=own",
                waves = new[] { 1, 2 },
                approval = true,
            }
        );
        await _silo.SendAsync("PUT", "presets/own", "{ format: 480i, signal: cvbs }");
        await _silo.SendAsync("DELETE", "presets/own");

        Assert.Equal("succeeded: succeeded 2", (await _silo.CommandAsync(paused.Text("id"), "approve")).Tally());
        Assert.Equal(220, (await _silo.GetAsync("chips/own-0000002")).Number("registers.frequency"));
    }

    [Fact]
    public async Task One_idempotency_key_starts_one_rollout()
    {
        await _silo.SimulateAsync("key", 1);
        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(_ =>
                    _silo.SendAsync(
                        "POST",
                        "rollouts",
                        new { preset = "480i-cvbs", selector = "set=key" },
                        ("Idempotency-Key", "k")
                    )
                )
        );
        Assert.Single(answers.Select(rollout => rollout.Text("id")).Distinct());

        using var other = await _silo.OpenAsync(
            "POST",
            "rollouts",
            new { preset = "576i-cvbs", selector = "set=key" },
            ("Idempotency-Key", "k")
        );
        Assert.Equal(HttpStatusCode.Conflict, other.StatusCode);
    }
}
