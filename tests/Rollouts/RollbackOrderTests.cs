using Fleet.Storage;
using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

public class RollbackOrderTests : SteppedSilo
{
    [Theory]
    [InlineData("123", true)]
    [InlineData("213", true)]
    [InlineData("132", true)]
    [InlineData("321", false)]
    [InlineData("231", false)]
    [InlineData("123", false)]
    public async Task Three_pushes_rolled_back_in_any_order_leave_each_chip_as_it_was(string order, bool waitForEach)
    {
        await Silo.SimulateAsync("s", 30, "max7472");
        await Silo.PatchAsync("s-0000001", new { settings = new { cutoffCode = 7 } });
        var before = await StatesAsync();
        await Silo.SendAsync(
            "PUT",
            "presets/own",
            "{ format: 480i, signal: cvbs, settings: { max7472: { input: c } } }"
        );
        await Silo.PushAsync("own");
        await Silo.PushAsync("vga-rgbhv");
        await Silo.PushAsync("720p60-ypbpr");

        foreach (var id in order)
        {
            await Silo.PostAsync($"rollouts/{id}/rollback");
            if (waitForEach)
            {
                await Silo.RestingAsync($"{id}");
            }
        }

        var rollouts = await Silo.UntilAsync("rollouts", list =>
            list.Items().TrueForAll(rollout => rollout.Text("state") == "rolled-back")
        );
        Assert.Equal(before, await StatesAsync());
        Assert.All(rollouts.Items(), rollout => Assert.Equal("rolled-back: rolledBack 30", rollout.Tally()));
    }

    [Fact]
    public async Task Chips_that_an_older_silo_left_on_a_rollback_are_freed_by_rolling_it_back_again()
    {
        await Silo.SimulateAsync("s", 2, "max7472");
        await Silo.PushAsync("480i-cvbs");
        await Silo.Get<Database>()
            .WriteAsync(transaction =>
            {
                transaction.Session.Execute("UPDATE rollouts SET state = 'rolled-back'");
                Fleet.Storage.Rollouts.StageMoves.MoveWhere(
                    transaction.Session,
                    1,
                    Abstractions.Rollouts.Stage.Succeeded,
                    Abstractions.Rollouts.Stage.Left,
                    "left",
                    _ => "1 = 1"
                );
            });

        Assert.Equal("rolled-back: rolledBack 2", (await Silo.CommandAsync("1", "rollback")).Tally());
        Assert.Equal(2, await Silo.CountAsync("!preset"));
    }

    private async Task<List<string>> StatesAsync() =>
        (await Silo.AllAsync("chips")).ConvertAll(chip =>
            $"{chip.Text("preset")} {chip.Text("desired")} {chip.Text("registers")} {chip.Text("sync")}"
        );
}
