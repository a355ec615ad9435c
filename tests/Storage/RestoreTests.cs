using Fleet.Storage;
using Fleet.Storage.Sqlite;
using Fleet.Tests.Agents;
using Fleet.Tests.Support;

namespace Fleet.Tests.Storage;

public sealed class RestoreTests
{
    private const string OneChip = "- { name: in, part: max7472, i2c: { bus: 1, address: 0x48 } }";

    [Fact]
    public async Task A_rollout_from_a_backup_does_not_overrule_a_newer_order_that_an_agent_holds()
    {
        await using var silo = await TestSilo.StartAsync();
        await using var agent = await TestAgent.ConnectAsync(silo, "z", OneChip);
        await silo.SimulateAsync("s", 1, "max7472");
        await silo.PushAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                waves = new[] { 1 },
                approval = true,
            }
        );
        Assert.Equal("unmanaged", (await silo.GetAsync("chips/z.in")).Text("sync"));
        BackUp(silo);
        await silo.CommandAsync("1", "cancel");
        await silo.PatchAsync("z.in", new { settings = new { input = "b" } });
        await silo.ChipAsync("z.in", "reported.input", "b");

        await agent.StopAsync();
        Assert.Contains("Rollout 1 of 480i-cvbs will carry on.", await RestoreAsync(silo), StringComparison.Ordinal);
        await silo.PostAsync("rollouts/1/approve");
        await silo.ChipAsync("z.in", "preset", "480i-cvbs");
        agent.Start();

        var chip = await silo.ChipAsync("z.in", "sync", "in-sync");
        Assert.Equal(
            ("agent", "b", "255"),
            (chip.Text("source.kind"), chip.Text("reported.input"), chip.Text("reported.cutoffCode"))
        );
        Assert.Equal("succeeded: succeeded 1, skipped 1", (await silo.RestingAsync("1")).Tally());
    }

    [Fact]
    public async Task A_push_after_a_restore_is_newer_than_what_the_agent_holds_and_an_assignment_in_the_backup_is_not()
    {
        await using var silo = await TestSilo.StartAsync();
        await using var assigned = await TestAgent.ConnectAsync(silo, "y", OneChip);
        await using var pushed = await TestAgent.ConnectAsync(silo, "z", OneChip);
        await silo.SimulateAsync("s", 1, "max7472");
        await silo.SendAsync("PUT", "assignments/a", new { selector = "room=lab", preset = "480i-cvbs" });
        BackUp(silo);
        await silo.PushAsync("576i-cvbs", "agent");
        await assigned.StopAsync();
        await pushed.StopAsync();

        await RestoreAsync(silo);
        await silo.PostAsync("labels", new { selector = "id!=z.in", labels = new { room = "lab" } });
        await silo.UntilCountAsync("preset=480i-cvbs", 1);
        await silo.StartAsync(new { preset = "480p-ypbpr", selector = "agent=z" });
        await silo.ChipAsync("z.in", "preset", "480p-ypbpr");
        assigned.Start();
        pushed.Start();

        Assert.Equal("480p-ypbpr", (await silo.ChipAsync("z.in", "sync", "in-sync")).Text("preset"));
        Assert.Equal("agent", (await silo.ChipAsync("y.in", "assignment.state", "overridden")).Text("source.kind"));
    }

    [Fact]
    public async Task A_restore_with_pause_holds_the_rollouts_that_were_running()
    {
        await using var silo = await TestSilo.StartAsync();
        await silo.SimulateAsync("s", 2, "max7472");
        await silo.PushAsync("576i-cvbs");
        await silo.StartAsync(
            new
            {
                preset = "480i-cvbs",
                selector = "",
                waves = new[] { 1 },
                soak = "1h",
            }
        );
        BackUp(silo);

        var said = await RestoreAsync(silo, "--pause");

        Assert.Equal(["Rollout 2 of 480i-cvbs is paused."], said.Trim().Split('\n').Skip(1));
        Assert.Equal("paused by restore", (await silo.GetAsync("rollouts/2")).Text("reason"));
    }

    private static void BackUp(TestSilo silo)
    {
        using var source = new SqliteEngine(Path.Combine(silo.Settings.Data, SqliteEngine.FileName));
        Backups.Take(source, silo.Folder["backup"]);
    }

    private static async Task<string> RestoreAsync(TestSilo silo, params string[] flags)
    {
        await silo.StopAsync();
        var (exitCode, output, errors) = await ChildProcess.RunAsync(
            ChildProcess.Fleet(
                "fleet-silo",
                ["restore", silo.Folder["backup"], "--data", silo.Settings.Data, "--force", .. flags]
            )
        );
        Assert.True(exitCode == 0, errors);
        await silo.RestartAsync();
        return output;
    }
}
