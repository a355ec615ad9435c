using Fleet.Chips.Simulation;
using Fleet.EdgeAgent.Watching;
using Fleet.Tests.Support;

namespace Fleet.Tests.Agents;

public class AgentTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private readonly TestSilo _silo = shared.Silo;

    [Fact]
    public async Task Chips_are_announced_untouched_and_a_push_sets_their_registers()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "push");
        Assert.Equal(6, await _silo.CountAsync("agent=push,site=oslo,sync=unmanaged,simulated=false"));
        Assert.Empty(agent.Writes);

        Assert.Equal("succeeded: succeeded 5, skipped 1", (await _silo.PushAsync("576i-yc", "agent=push")).Tally());
        Assert.Equal(
            [0x81u, 40u, 0u, 1u, 0x607060u, 0xF0u],
            [
                agent.Register("input", "status"),
                agent.Register("aux", "frequency"),
                agent.Register("out", "config"),
                agent.Register("link", "rng1"),
                agent.Register("triple", "control"),
                agent.Register("chroma", "control"),
            ]
        );
        Assert.Equal("locked", (await _silo.GetAsync("chips/push.link")).Text("lock"));
    }

    [Fact]
    public async Task Faults_show_for_their_own_chip_alone_and_mend_by_themselves()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "faults");
        await _silo.PushAsync("480i-cvbs", "agent=faults");
        agent.Disturb("out", Fault.Unplug);
        agent.Disturb("link", Fault.Unplug);
        agent.Disturb("aux", Fault.Nack);
        agent.Disturb("chroma", Fault.Nack);
        await _silo.ChipAsync("faults.out", "load", "absent");
        await _silo.ChipAsync("faults.link", "lock", "unlocked");
        await _silo.UntilCountAsync("id in (faults.aux,faults.chroma),connection=unreachable", 2);
        Assert.Equal(4, await _silo.CountAsync("agent=faults,connection=online"));

        agent.Disturb("aux", Fault.Answer);
        agent.Disturb("chroma", Fault.Answer);
        await _silo.UntilCountAsync("agent=faults,connection=online", 6);
    }

    [Fact]
    public async Task A_power_cycled_chip_is_restored_and_recorded_with_no_write_to_its_neighbours()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "cycle");
        await _silo.PushAsync("576i-yc", "agent=cycle");
        agent.Writes.Clear();
        agent.Disturb("triple", Fault.PowerCycle);

        var drift = (
            await _silo.UntilAsync("events?chip=cycle.triple&kind=drift", events => events.Number("total") > 0)
        ).Items()[0];
        Assert.Equal(
            (0x606060, 0x607060),
            (drift.Number("before.registers.control"), drift.Number("after.registers.control"))
        );
        Assert.Equal(["triple"], agent.Writes);
        Assert.Equal(0xF0u, agent.Register("chroma", "control"));
    }

    [Fact]
    public async Task Pushes_to_an_absent_agent_are_deferred_and_only_the_last_is_applied()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "away");
        await agent.StopAsync();
        await _silo.UntilCountAsync("agent=away,connection=offline", 6);
        Assert.Equal("unknown", (await _silo.GetAsync("chips/away.link")).Text("lock"));
        var ids = new List<string>();
        foreach (var preset in (string[])["480i-cvbs", "vga-rgbhv", "480p-ypbpr"])
        {
            var rollout = await _silo.PushAsync(preset, "id=away.input");
            Assert.Equal("partial: deferred 1", rollout.Tally());
            ids.Add(rollout.Text("id"));
        }

        agent.Start();
        Assert.Equal(
            "succeeded: succeeded 1",
            (await _silo.UntilAsync($"rollouts/{ids[2]}", rollout => rollout.Text("state") != "partial")).Tally()
        );
        Assert.Equal("partial: skipped 1", (await _silo.GetAsync($"rollouts/{ids[0]}")).Tally());
        Assert.Equal(["input"], agent.Writes);
        Assert.Equal(90u, agent.Register("input", "frequency"));
    }

    [Fact]
    public async Task A_chip_that_is_away_gets_its_rollback_on_return_and_is_then_left_alone()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "undo");
        var id = (await _silo.PushAsync("480i-cvbs", "id=undo.aux")).Text("id");
        await agent.StopAsync();
        await _silo.ChipAsync("undo.aux", "connection", "offline");
        Assert.Equal("rolled-back: deferred 1", (await _silo.CommandAsync(id, "rollback")).Tally());

        agent.Start();
        await _silo.UntilAsync($"rollouts/{id}", rollout => rollout.Number("counts.rolledBack") == 1);
        Assert.Equal(255u, agent.Register("aux", "frequency"));
        agent.Board.Reach("aux", model => ((II2cModel)model).Write([0x12, 7]));
        Assert.Equal("unmanaged", (await _silo.ChipAsync("undo.aux", "registers.frequency", "7")).Text("sync"));
    }

    [Fact]
    public async Task A_stuck_bus_makes_its_chips_unreachable_and_holds_up_no_other()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "stuck");
        using var freed = new ManualResetEventSlim();
        var holder = new Thread(() => agent.Board.Reach("input", _ => freed.Wait()));
        holder.Start();
        try
        {
            Assert.Contains(
                "stuck",
                (await _silo.ChipAsync("stuck.aux", "connection", "unreachable")).Text("error"),
                StringComparison.Ordinal
            );
            Assert.Equal(
                "succeeded: succeeded 2",
                (await _silo.PushAsync("480i-cvbs", "id in (stuck.out,stuck.link)")).Tally()
            );
        }
        finally
        {
            freed.Set();
            holder.Join();
        }

        await _silo.UntilCountAsync("agent=stuck,connection=online", 6);
    }

    [Fact]
    public async Task A_chip_removed_from_the_file_is_gone_and_can_then_be_deleted_and_an_operators_label_stands()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "edit");
        await _silo.PatchAsync("edit.input", new { labels = new { site = "bergen" } });
        await _silo.RefusalAsync(409, "DELETE", "chips/edit.aux");
        await agent.StopAsync();
        agent.Config = agent.Config with
        {
            Chips =
            [
                .. agent
                    .Config.Chips.Where(chip => chip.Name != "aux")
                    .Select(chip =>
                        chip with
                        {
                            Labels = new Dictionary<string, string>(chip.Labels) { ["room"] = "lab" },
                        }
                    ),
            ],
        };
        agent.Start();

        await _silo.ChipAsync("edit.aux", "gone", "true");
        Assert.Equal("bergen", (await _silo.ChipAsync("edit.input", "labels.room", "lab")).Text("labels.site"));
        await _silo.SendAsync("DELETE", "chips/edit.aux");
        Assert.Equal(5, await _silo.CountAsync("agent=edit"));
    }

    [Fact]
    public async Task Another_part_under_an_old_name_inherits_no_settings()
    {
        await using var first = await TestAgent.ConnectAsync(_silo, "swap");
        await _silo.PushAsync("480i-cvbs", "id=swap.input");
        await first.StopAsync();
        await using var second = new TestAgent(
            "swap",
            _silo.Settings.AgentUrls,
            first.Credentials,
            "- { name: input, part: max9507, i2c: { bus: 1, address: 0x4c } }"
        );
        File.Copy(
            Path.Combine(first.DataFolder, DesiredStore.FileName),
            Path.Combine(second.DataFolder, DesiredStore.FileName)
        );
        second.Start();

        Assert.Equal("unmanaged", (await _silo.ChipAsync("swap.input", "part", "max9507")).Text("sync"));
        Assert.Empty(second.Writes);
    }

    [Fact]
    public async Task A_setting_whose_pin_is_not_wired_is_refused_and_never_reported()
    {
        await using var agent = await TestAgent.ConnectAsync(_silo, "pins");
        Assert.Contains(
            "not wired",
            await _silo.RefusalAsync(400, "PATCH", "chips/pins.link", new { settings = new { preemphasis = "on" } }),
            StringComparison.Ordinal
        );
        Assert.Equal("""{"pwrdwn":0,"rng1":0,"rng0":0}""", (await _silo.GetAsync("chips/pins.link")).Text("registers"));
    }
}
