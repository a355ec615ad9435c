using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

public class AssignmentTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private readonly TestSilo _silo = shared.Silo;

    [Fact]
    public async Task Chips_that_match_now_or_join_later_get_the_preset_of_the_highest_priority()
    {
        await _silo.SimulateAsync("join", 1, "max7469");
        await AssignAsync(
            "high",
            new
            {
                selector = "set=join,part=max7472",
                preset = "480p-ypbpr",
                priority = 5,
            }
        );
        await AssignAsync("base", new { selector = "set=join", preset = "480i-cvbs" });
        await _silo.SimulateAsync("join", 3, "max7469", "max7469", "max7472");
        await _silo.UntilCountAsync("set=join,preset=480i-cvbs", 2);
        var chip = await _silo.ChipAsync("join-0000003", "preset", "480p-ypbpr");
        Assert.Equal(("assignment", "high"), (chip.Text("source.kind"), chip.Text("source.assignment")));

        await _silo.SendAsync("DELETE", "assignments/high");
        await _silo.UntilCountAsync("set=join,preset=480i-cvbs", 3);
    }

    [Fact]
    public async Task A_manual_push_stands_until_the_match_or_the_assignment_changes()
    {
        await _silo.SimulateAsync("ab", 1, "max7469");
        await AssignAsync("a", new { selector = "set=ab", preset = "480i-cvbs" });
        await AssignAsync("b", new { selector = "set=b", preset = "480p-ypbpr" });
        await _silo.PushAsync("vga-rgbhv", "set=ab");
        await _silo.PatchAsync("ab-0000001", new { labels = new { note = "no matter" } });
        var unchanged = await AssignAsync("a", new { selector = "set=ab", preset = "480i-cvbs" });
        Assert.Equal(
            (0, "vga-rgbhv"),
            (unchanged.Number("pending"), (await _silo.GetAsync("chips/ab-0000001")).Text("preset"))
        );

        await _silo.PatchAsync("ab-0000001", new { labels = new { set = "b" } });
        await _silo.PatchAsync("ab-0000001", new { labels = new { set = "ab" } });
        await _silo.ChipAsync("ab-0000001", "preset", "480i-cvbs");
        Assert.Equal(0, (await _silo.GetAsync("assignments/b")).Number("chips"));

        await AssignAsync("a", new { selector = "set=ab", preset = "576i-yc" });
        await _silo.ChipAsync("ab-0000001", "preset", "576i-yc");
    }

    [Fact]
    public async Task A_chip_that_leaves_before_its_wave_is_not_written()
    {
        await _silo.SimulateAsync("leave", 3, "max7469");
        await AssignAsync(
            "slow",
            new
            {
                selector = "set=leave",
                preset = "480i-cvbs",
                waves = new[] { 1 },
                approval = true,
            }
        );
        var id = (await _silo.UntilAsync("assignments/slow", assignment => assignment.Text("rollout") != "")).Text(
            "rollout"
        );
        await _silo.RestingAsync(id);
        await _silo.PatchAsync("leave-0000003", new { labels = new { set = "elsewhere" } });
        Assert.Equal("succeeded: succeeded 2, skipped 1", (await _silo.CommandAsync(id, "approve")).Tally());
    }

    [Fact]
    public async Task Past_its_failure_limit_an_assignment_holds_new_chips_back_until_it_is_put_again()
    {
        await _silo.SimulateAsync("held", 1, "max7469");
        await _silo.FaultAsync("nack", "set=held");
        var request = new
        {
            selector = "set=held",
            preset = "480i-cvbs",
            maxFailures = 0,
        };
        await AssignAsync("held", request);
        await _silo.UntilAsync("assignments/held", assignment => assignment.Text("held") != "");
        await _silo.SimulateAsync("held", 2, "max7469");
        await _silo.SimulateAsync("other", 1, "max7469");
        await AssignAsync("other", new { selector = "set=other", preset = "480i-cvbs" });
        await _silo.UntilCountAsync("set=other,sync=in-sync", 1);
        Assert.Equal(1, await _silo.CountAsync("set=held,sync=unmanaged"));

        await _silo.FaultAsync("answer", "set=held");
        await AssignAsync("held", request);
        await _silo.UntilCountAsync("set=held,sync=in-sync", 2);
    }

    [Fact]
    public async Task A_selector_that_the_assignment_itself_would_change_is_refused() =>
        Assert.Contains(
            "changes by itself",
            await _silo.RefusalAsync(
                400,
                "PUT",
                "assignments/x",
                new { selector = "sync=failed", preset = "480i-cvbs" }
            ),
            StringComparison.Ordinal
        );

    private Task<System.Text.Json.Nodes.JsonNode> AssignAsync(string name, object request) =>
        _silo.SendAsync("PUT", $"assignments/{name}", request);
}
