using Fleet.Tests.Support;

namespace Fleet.Tests.Files;

public sealed class ApplyTests
{
    [Fact]
    public async Task A_folder_is_applied_whole_or_not_at_all_and_a_dry_run_shows_the_difference()
    {
        await using var silo = await TestSilo.StartAsync();
        await silo.PostAsync(
            "simulations",
            new
            {
                count = 1,
                parts = new[] { "max7472" },
                labels = new { room = "lobby" },
            }
        );
        var examples = Repository.Path("examples/config");
        var changed = silo.Folder["config"];
        await silo.CliOutputAsync("apply", "-f", examples);
        Assert.Equal(
            "b",
            (await silo.UntilAsync("chips/sim-0000001", chip => chip.Text("sync") == "in-sync")).Text("reported.input")
        );

        silo.Folder.Write("config/lobby-hd.yaml", "{ name: lobby-hd, format: 720p50, signal: ypbpr }");
        var diff = await silo.CliOutputAsync("apply", "-f", changed, "--dry-run", "--prune");
        Assert.All(["- format: 720p60", "+ format: 720p50", "lobbies"], line =>
            Assert.Contains(line, diff, StringComparison.Ordinal)
        );

        silo.Folder.Write("config/z.yaml", "{ name: z, selector: '', preset: loby-hd }");
        var (exitCode, _, errors) = await silo.CliAsync("apply", "-f", changed);
        Assert.Equal(2, exitCode);
        Assert.Matches("z.yaml.*[Dd]id you mean '?lobby-hd", errors);
        Assert.Equal("720p60", (await silo.GetAsync("presets/lobby-hd")).Text("format"));
        Assert.Equal(["lobbies"], (await silo.AllAsync("assignments")).Select(assignment => assignment.Text("name")));
    }
}
