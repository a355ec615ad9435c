using System.Text.Json.Nodes;
using Fleet.Chips.Simulation;
using Fleet.Tests.Agents;
using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

/// <summary>What the operator agreed to holds at the moment of each write. The clock starts at noon.</summary>
public class LateWriteTests : SteppedSilo
{
    private const string Filter = "- { name: in, part: max7472, i2c: { bus: 1, address: 0x48 } }";

    private static readonly object AtNoon = new { cron = "0 12 * * *", duration = "1h" };

    [Fact]
    public async Task A_controller_that_misses_the_window_is_changed_in_the_next_one_and_every_view_hears_of_it()
    {
        await using var receiver = await Receiver.StartAsync();
        await Silo.PostAsync("webhooks", new { name = "log", url = receiver.Url });
        await using var agent = await AbsentAgentAsync();
        var id = (
            await Silo.PushAsync(
                new
                {
                    preset = "480i-cvbs",
                    selector = "",
                    window = AtNoon,
                }
            )
        ).Text("id");

        Time.Advance(TimeSpan.FromHours(2));
        await ReturnAsync(agent);
        Assert.Contains(
            "opens at 2026-03-02 12:00",
            (await Silo.AllAsync($"rollouts/{id}/chips?outcome=deferred"))[0].Text("reason"),
            StringComparison.Ordinal
        );
        Assert.Empty(agent.Writes);

        Time.Advance(TimeSpan.FromHours(22));
        var ended = await Silo.UntilAsync($"rollouts/{id}", rollout => rollout.Text("state") == "succeeded");
        Assert.Equal((40u, ""), (agent.Register("in", "frequency"), ended.Text("reason")));
        Assert.Equal(
            ["succeeded", "partial"],
            (await Silo.AllAsync("events?kind=rollout-ended")).Select(happened => happened.Text("after.state"))
        );
        await StepUntilAsync("webhooks", _ => Notified(receiver).Contains("succeeded"), stepMilliseconds: 1000);
    }

    [Fact]
    public async Task A_chip_that_answers_again_after_the_window_is_not_written_until_the_next()
    {
        await using var agent = await TestAgent.ConnectAsync(Silo, "rack", Filter);
        agent.Disturb("in", Fault.Nack);
        await Silo.ChipAsync("rack.in", "connection", "unreachable");
        Assert.Equal(
            "partial: failed 1",
            (
                await Silo.PushAsync(
                    new
                    {
                        preset = "480i-cvbs",
                        selector = "",
                        window = AtNoon,
                    }
                )
            ).Tally()
        );
        await Wait.ForAsync(
            () => Silo.Get<Fleet.Storage.Chips.ChipStore>().FindAsync("rack.in"),
            chip => chip!.Unwritten is { Withheld: true, Recalled: 0 }
        );

        Time.Advance(TimeSpan.FromHours(2));
        agent.Disturb("in", Fault.Answer);
        await Silo.ChipAsync("rack.in", "connection", "online");
        Assert.Empty(agent.Writes);

        Time.Advance(TimeSpan.FromHours(22));
        await Silo.ChipAsync("rack.in", "registers.frequency", "40");
    }

    [Fact]
    public async Task A_manual_change_does_not_carry_a_waiting_order_past_its_window()
    {
        await using var agent = await AbsentAgentAsync();
        await Silo.PushAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                window = AtNoon,
            }
        );
        Time.Advance(TimeSpan.FromHours(2));

        await Silo.PatchAsync("rack.in", new { settings = new { input = "b" } });
        await ReturnAsync(agent);

        await Silo.ChipAsync("rack.in", "reported.input", "b");
        Assert.Equal(255u, agent.Register("in", "frequency"));
    }

    [Fact]
    public async Task Cancelling_withdraws_what_an_absent_controller_was_to_get()
    {
        await using var agent = await AbsentAgentAsync();
        var id = (await Silo.PushAsync("480i-cvbs")).Text("id");

        await Silo.PostAsync($"rollouts/{id}/cancel");
        await ReturnAsync(agent);

        await Silo.ChipAsync("rack.in", "sync", "unmanaged");
        Assert.Equal("cancelled: skipped 1", (await Silo.GetAsync($"rollouts/{id}")).Tally());
        Assert.Empty(agent.Writes);
    }

    [Fact]
    public async Task A_chip_that_leaves_the_tokens_limit_before_its_turn_is_not_written()
    {
        await Silo.SimulateAsync("s", 3, "max7472");
        var oslo = Silo.With(
            (
                await Silo.PostAsync(
                    "tokens",
                    new
                    {
                        name = "oslo",
                        role = "operator",
                        selector = "set=s",
                    }
                )
            ).Text("token")
        );
        var id = (
            await oslo.PushAsync(
                new
                {
                    preset = "480i-cvbs",
                    selector = "",
                    waves = new[] { 1 },
                    approval = true,
                }
            )
        ).Text("id");

        await Silo.PatchAsync("s-0000003", new { labels = new { set = "bergen" } });

        Assert.Equal("succeeded: succeeded 2, skipped 1", (await oslo.CommandAsync(id, "approve")).Tally());
        Assert.Equal("unmanaged", (await Silo.GetAsync("chips/s-0000003")).Text("sync"));
    }

    [Theory]
    [InlineData("approve?wave=2", "")]
    [InlineData("approve", "one key")]
    public async Task An_approval_that_is_sent_twice_opens_one_wave(string command, string key)
    {
        await Silo.SimulateAsync("s", 3, "max7472");
        var id = (
            await Silo.PushAsync(
                new
                {
                    preset = "480i-cvbs",
                    selector = "",
                    waves = new[] { 1, 2 },
                    approval = true,
                }
            )
        ).Text("id");

        for (var time = 0; time < 2; time++)
        {
            await Silo.SendAsync("POST", $"rollouts/{id}/{command}", null, ("Idempotency-Key", key));
            Assert.Equal("paused: waiting 1, succeeded 2", (await Silo.RestingAsync(id)).Tally());
        }
    }

    [Fact]
    public async Task Resuming_a_pause_approves_nothing()
    {
        await Silo.SimulateAsync("s", 2, "max7472");
        var id = (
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

        await Silo.CommandAsync(id, "pause");

        Assert.Equal("true", (await Silo.CommandAsync(id, "resume")).Text("awaitingApproval"));
    }

    [Fact]
    public async Task A_canary_whose_controller_has_gone_by_its_turn_gets_a_stand_in()
    {
        await using var first = await TestAgent.ConnectAsync(Silo, "a", Filter);
        await Silo.SimulateAsync("s", 3, "max7472");
        var id = await Silo.StartAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                waves = new[] { 1 },
                window = new { cron = "0 13 * * *", duration = "1h" },
            }
        );
        Assert.Equal(1, (await Silo.AllAsync($"rollouts/{id}/chips"))[0].Number("wave"));

        await first.StopAsync();
        await Silo.ChipAsync("a.in", "connection", "offline");
        Time.Advance(TimeSpan.FromHours(1));

        var ended = await Silo.RestingAsync(id);
        Assert.Equal(
            ("partial: succeeded 3, deferred 1", 2),
            (ended.Tally(), ended.Items("waveCounts")[0].Number("total"))
        );
    }

    private static IEnumerable<string> Notified(Receiver receiver) =>
        receiver
            .Requests.SelectMany(request => JsonNode.Parse(request.Body).Items())
            .Select(item => item.Text("data.state"));

    private async Task<TestAgent> AbsentAgentAsync()
    {
        var agent = await TestAgent.ConnectAsync(Silo, "rack", Filter);
        await agent.StopAsync();
        await Silo.ChipAsync("rack.in", "connection", "offline");
        return agent;
    }

    private async Task ReturnAsync(TestAgent agent)
    {
        agent.Start();
        await Silo.ChipAsync("rack.in", "connection", "online");
    }
}
